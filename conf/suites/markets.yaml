# The rules on a market's ends, which several tables include.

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

- check: a route visits each place once
  type: expect_column_values_to_be_in_set
  kwargs: {column: stops_differ, value_set: [true]}
  severity: error
  show: [origin, via, destination]
  message: >-
    the route visits a place twice, or has a blank stop. Give two different ends, with any stops
    between them in via
