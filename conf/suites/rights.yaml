# The rules of the rights table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [airline, country]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: the country is known
  type: expect_column_values_to_be_in_set
  kwargs: {column: country_known, value_set: [true]}
  severity: error
  blame: country
  message: this is no country. Write its two-letter code, such as JP, or its English name

- check: each airline and country appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [airline, country]}
  severity: error
  message: the same airline and country appears more than once. Keep one row

- check: "{} is not negative"
  each: [max_flights_per_week, max_seats_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0}
  severity: error
  message: "{} is negative. Give 0 or more"

- check: "{} is not beyond reason"
  each: [max_flights_per_week, max_seats_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+10}
  severity: error
  message: "{} is over 10 billion. Check its unit and its decimal mark"

- check: a row sets a cap
  type: expect_column_values_to_be_in_set
  kwargs: {column: has_cap, value_set: [true]}
  severity: warning
  show: [airline, country]
  message: the row caps nothing. Give max_flights_per_week or max_seats_per_week

- check: the country has routes
  type: expect_column_values_to_be_in_set
  kwargs: {column: country_served, value_set: [true]}
  severity: warning
  blame: country
  message: >-
    no route has an airport that is known to lie in this country, so its cap does nothing. Give
    such airports their country in airports

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline. Check its code, unless it is a newcomer
