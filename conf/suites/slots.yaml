# The rules of the slots table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [airport]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: "{} is one code"
  each: [airport]
  type: expect_column_values_to_match_regex
  kwargs: {column: "{}", regex: "^[^-|]{0,40}$"}
  severity: error
  message: "{} is not one airport or city code. Write a code such as TPE, with no hyphen"

- check: each airport and airline appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [airport, airline]}
  severity: error
  message: the same airport and airline appears more than once. Keep one row

- check: "{} is given"
  each: [departures_per_week]
  type: expect_column_values_to_not_be_null
  kwargs: {column: "{}"}
  severity: error
  message: "{} is blank. Give it in every row"

- check: "{} is not negative"
  each: [departures_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0}
  severity: error
  message: "{} is negative. Give 0 or more"

- check: "{} is not beyond reason"
  each: [departures_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+10}
  severity: error
  message: "{} is over 10 billion. Check its unit and its decimal mark"

- check: the airport has routes
  type: expect_column_values_to_be_in_set
  kwargs: {column: airport_known, value_set: [true]}
  severity: warning
  blame: airport
  message: no route uses this airport, so its limit does nothing. Use the code that traffic uses

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: >-
    traffic has no such airline. Check its code, or leave it blank for a limit that all share
