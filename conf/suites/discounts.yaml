# The rules of the discounts table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [airline]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: the purpose is known
  type: expect_column_values_to_be_in_set
  kwargs: {column: purpose, value_set: [business, non_business]}
  severity: error
  message: purpose is unknown. Write business or non_business

- check: each airline and purpose appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [airline, purpose]}
  severity: error
  message: the same airline and purpose appears more than once. Keep one row

- check: "the {} discount is a fraction"
  each: [none, basic, low_active, high_active]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, max_value: 1, strict_max: true}
  severity: error
  message: "the discount of tier {} is negative, or the whole fare or more. Write 0.15 or 15%"

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline. Check its code, unless it is a newcomer
