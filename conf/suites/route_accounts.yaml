# The rules of the route_accounts table. every-table.yaml explains the fields.

- include: markets

- check: airline is given
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: airline, value_set: [""]}
  severity: error
  message: airline is blank. Give it in every row

- check: month is one of twelve
  type: expect_column_values_to_be_in_set
  kwargs: {column: month_known, value_set: [true]}
  severity: error
  blame: month
  message: month is not 1 to 12. Leave it blank for a whole year; `airfreq import` reads dates

- check: each period, route and aircraft appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [year, month_key, origin, destination, airline, aircraft]}
  severity: error
  show: [year, month, origin, destination, airline, aircraft]
  message: >-
    the same period, route and aircraft appears more than once. Keep one row, with the period's
    sum; `airfreq import` sums single flights

- check: no row is the total of others
  type: expect_column_values_to_be_in_set
  kwargs: {column: one_level, value_set: [true]}
  severity: error
  show: [year, month, origin, destination, airline, aircraft]
  message: >-
    the row leaves month or aircraft blank where other rows of its route and period give it, so it
    would be added to its own parts. Keep the total or the parts

- check: revenue is given
  type: expect_column_values_to_not_be_null
  kwargs: {column: revenue}
  severity: error
  message: revenue is blank. Give what the passengers paid, or delete the row

- check: "{} is not negative"
  each: [revenue, flying_cost, passenger_cost, fixed_cost, cost, cargo_revenue, feed_revenue]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}_of_year", min_value: 0}
  severity: error
  blame: "{}"
  message: "{} is negative over the route's year. Give costs, like revenue, without a minus sign"

- check: "{} is not beyond reason"
  each: [revenue, flying_cost, passenger_cost, fixed_cost, cost, cargo_revenue, feed_revenue]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+16}
  severity: error
  message: "{} has over 16 digits. Check its unit and its decimal mark"

- check: the kinds of cost fit their total
  type: expect_column_values_to_be_between
  kwargs: {column: kinds_of_cost, max_value: 1.01}
  severity: error
  blame: cost
  show: [year, origin, destination, flying_cost, passenger_cost, fixed_cost, cost]
  message: >-
    flying_cost, passenger_cost and fixed_cost sum to more than cost, which stands for all three.
    Mend one of them, or leave cost blank

- check: a route's directions are not copies
  type: expect_column_values_to_be_in_set
  kwargs: {column: directions_differ, value_set: [true]}
  severity: warning
  blame: revenue
  show: [year, origin, destination, revenue]
  message: >-
    the two directions of a route have the same revenue, and are added up. If each row already
    holds both directions, keep one

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline, so its accounts are not used. Check its code
