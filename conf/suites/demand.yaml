# The rules of the demand table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [origin, destination]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: "{} is one code"
  each: [origin, destination]
  type: expect_column_values_to_match_regex
  kwargs: {column: "{}", regex: "^[^-|]{0,40}$"}
  severity: error
  message: "{} is not one airport or city code. Write a code such as TPE, with no hyphen"

- check: a journey ends elsewhere
  type: expect_column_values_to_be_in_set
  kwargs: {column: ends_differ, value_set: [true]}
  severity: error
  show: [origin, destination]
  message: origin and destination are the same place. Give each direction of a round trip on its own

- check: each year, market and airline appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [year, origin, destination, airline], ignore_row_if: any_value_is_missing}
  severity: error
  message: the same year, market and airline appears more than once. Keep one row, with the year's sum

- check: passengers are given
  type: expect_column_values_to_not_be_null
  kwargs: {column: passengers}
  severity: error
  message: passengers is blank. Give it in every row

- check: "{} is not negative"
  each: [passengers, fare]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0}
  severity: error
  message: "{} is negative. Give 0 or more"

- check: "{} is not beyond reason"
  each: [passengers, fare]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+10}
  severity: error
  message: "{} is over 10 billion. Check its unit and its decimal mark"

- check: airlines' passengers fit the total
  type: expect_column_values_to_be_between
  kwargs: {column: passengers_of_total, max_value: 1.01}
  severity: error
  blame: passengers
  show: [year, origin, destination, passengers, airlines_passengers]
  message: >-
    the airlines' passengers sum to more than the market's total. A row with no airline is the whole
    market, not the rest of it

- check: the two directions are alike
  type: expect_column_values_to_be_between
  kwargs: {column: imbalance, max_value: 3}
  severity: warning
  blame: passengers
  show: [year, origin, destination, airline, passengers]
  message: >-
    one direction has over three times the passengers of the other, and their mean is used. If the
    rows are parts of one figure, sum them

- check: the places have routes
  type: expect_column_values_to_be_in_set
  kwargs: {column: places_known, value_set: [true]}
  severity: warning
  show: [origin, destination]
  message: >-
    no route serves a place, so its journeys cannot be flown. Use the code that traffic uses, or
    name the city of its airports in `airports`. Each place is shown once

- check: traffic has a year of demand
  type: expect_column_values_to_be_in_set
  kwargs: {column: years_meet, value_set: [true]}
  severity: warning
  blame: year
  message: demand is all for years after those of traffic, so no plan will use it

- check: no airline is the sum of the others
  type: expect_column_values_to_be_in_set
  kwargs: {column: is_no_sum, value_set: [true]}
  severity: warning
  blame: passengers
  show: [year, origin, destination, airline, passengers]
  message: >-
    the row equals the sum of its fellows, and is added to them. If it is their total, delete it or,
    for a market's total, leave its airline blank

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline. Check its code, or put it under its brand in `renames`
