# The rules of the economy table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [country, indicator]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: each year, country and indicator appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [year, country, indicator], ignore_row_if: any_value_is_missing}
  severity: error
  message: the same year, country and indicator appears more than once. Keep one row

- check: value is above 0
  type: expect_column_values_to_be_between
  kwargs: {column: value, min_value: 0, strict_min: true}
  severity: error
  message: value is 0 or less. Give a level, such as income per head, not a growth rate

- check: value is not beyond reason
  type: expect_column_values_to_be_between
  kwargs: {column: value, max_value: 1.0e+20}
  severity: error
  message: value is over 1e20. Check its unit

- check: the country is known
  type: expect_column_values_to_be_in_set
  kwargs: {column: country_known, value_set: [true]}
  severity: warning
  blame: country
  message: >-
    the country is unknown, so it matches no airport of the library. Use its ISO code, such as TW or
    TWN

- check: an indicator does not jump
  type: expect_column_values_to_be_between
  kwargs: {column: jump, max_value: 4}
  severity: warning
  blame: value
  show: [year, country, indicator, value, year_before]
  message: an indicator changes more than fourfold in a year. Give the whole series in one unit
