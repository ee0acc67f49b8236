# The rules of the airports table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [code]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: "{} is one code"
  each: [code]
  type: expect_column_values_to_match_regex
  kwargs: {column: "{}", regex: "^[^-|]{0,40}$"}
  severity: error
  message: "{} is not one airport or city code. Write a code such as TPE, with no hyphen"

- check: each code appears once
  type: expect_column_values_to_be_unique
  kwargs: {column: code}
  severity: error
  message: the same code appears more than once. Keep one row

- check: latitude is in degrees
  type: expect_column_values_to_be_between
  kwargs: {column: latitude, min_value: -90, max_value: 90}
  severity: error
  message: latitude is outside -90 to 90. Give degrees, and check that it is not the longitude

- check: longitude is in degrees
  type: expect_column_values_to_be_between
  kwargs: {column: longitude, min_value: -180, max_value: 180}
  severity: error
  message: longitude is outside -180 to 180. Give degrees, negative to the west

- check: the country is known
  type: expect_column_values_to_be_in_set
  kwargs: {column: country_known, value_set: [true]}
  severity: warning
  blame: country
  message: >-
    the country is unknown, so it matches no airport of the library. Use its ISO code, such as TW or
    TWN

- check: city is one name
  type: expect_column_values_to_match_regex
  kwargs: {column: city, regex: "^[^-|]{0,40}$"}
  severity: error
  message: city holds a hyphen or a bar, or is over 40 letters. Write it as demand does, without them

- check: a city is no airport elsewhere
  type: expect_column_values_to_be_in_set
  kwargs: {column: city_is_distinct, value_set: [true]}
  severity: error
  blame: city
  show: [code, city]
  message: >-
    the city has the code of an airport that is not in it. Give that airport the same city, or name
    the city otherwise

- check: a city's airports lie together
  type: expect_column_values_to_be_between
  kwargs: {column: miles_from_city, max_value: 150}
  severity: warning
  blame: city
  show: [code, city]
  message: the airport is over 150 miles from the first of its city. Check its code and its city

- check: a position is near the known one
  type: expect_column_values_to_be_between
  kwargs: {column: miles_from_known, max_value: 100}
  severity: warning
  blame: latitude
  show: [code, latitude, longitude]
  message: >-
    the position is over 100 miles from the airport that has this code. Check the signs, and that
    latitude comes first
