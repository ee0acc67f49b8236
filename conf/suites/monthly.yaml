# The rules of the monthly table. every-table.yaml explains the fields.

- include: markets

- check: month is one of twelve
  type: expect_column_values_to_be_in_set
  kwargs: {column: month_known, value_set: [true]}
  severity: error
  blame: month
  message: month is not 1 to 12. `airfreq import` reads quarters and dates

- check: each month, market and airline appears once
  type: expect_compound_columns_to_be_unique
  kwargs:
    column_list: [year, month, origin, destination, airline, via]
    ignore_row_if: any_value_is_missing
  severity: error
  message: >-
    the same month, market and airline appears more than once. Keep one row, with the month's sum;
    `airfreq import` sums days

- include: flown
