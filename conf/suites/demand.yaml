# The rules of the demand table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [origin, destination]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"
