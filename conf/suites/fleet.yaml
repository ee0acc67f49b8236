# The rules of the fleet table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [airline, aircraft]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: an aircraft's name has no bar
  type: expect_column_values_to_match_regex
  kwargs: {column: aircraft, regex: "^[^|]*$"}
  severity: error
  message: "an aircraft's name holds `|`, which separates types. Give each type its own row"

- check: each airline and aircraft appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [airline, aircraft_key, year_key]}
  severity: error
  show: [airline, aircraft, year]
  message: >-
    the same airline and aircraft appears more than once. Keep one row, give each row its year, or
    give each cabin layout a name of its own

- check: seats is given
  type: expect_column_values_to_be_in_set
  kwargs: {column: seats_known, value_set: [true]}
  severity: error
  blame: seats
  message: seats is blank. Give it in the first row of every type

- check: seats are those of an aircraft
  type: expect_column_values_to_be_between
  kwargs: {column: seats, min_value: 1, max_value: 1000}
  severity: error
  message: seats is outside 1 to 1,000. Give the seats of one aircraft

- check: "{} is a number of aircraft"
  each: [count, min_count, max_count]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, max_value: 10000}
  severity: error
  message: "{} is outside 0 to 10,000. Give the number of aircraft"

- check: the fewest aircraft are not above the most
  type: expect_column_values_to_be_between
  kwargs: {column: count_room, min_value: 0}
  severity: error
  blame: min_count
  show: [min_count, max_count]
  message: min_count is above max_count. Lower the minimum or raise the maximum

- check: bounds on aircraft come with a count
  type: expect_column_values_to_be_in_set
  kwargs: {column: bounds_have_hours, value_set: [true]}
  severity: error
  show: [airline, aircraft, min_count, max_count]
  message: >-
    min_count and max_count bound aircraft whose hours are unknown. Give count and
    block_hours_per_day too; count is 0 for a type that is not yet flown

- check: hours fit in a day
  type: expect_column_values_to_be_between
  kwargs: {column: block_hours_per_day, min_value: 0, max_value: 24}
  severity: error
  message: block_hours_per_day is outside 0 to 24. Give the hours of one aircraft on one day

- check: count and hours come together
  type: expect_column_values_to_be_in_set
  kwargs: {column: hours_complete, value_set: [true]}
  severity: error
  show: [count, block_hours_per_day]
  message: >-
    count and block_hours_per_day limit the hours together. Give both, or neither for no limit

- check: "{} is above 0"
  each: [range_miles]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, strict_min: true}
  severity: error
  message: "{} is 0 or less. Leave it blank where it is unknown"

- check: range is in miles
  type: expect_column_values_to_be_between
  kwargs: {column: range_miles, max_value: 25000}
  severity: error
  message: range_miles is over 25,000. Give statute miles

- check: speed is in miles an hour
  type: expect_column_values_to_be_between
  kwargs: {column: speed_mph, min_value: 50, max_value: 2000}
  severity: error
  message: speed_mph is outside 50 to 2,000. Give miles an hour, not Mach

- check: the hold is in tonnes
  type: expect_column_values_to_be_between
  kwargs: {column: cargo_tonnes, min_value: 0, max_value: 250}
  severity: error
  message: cargo_tonnes is outside 0 to 250. Give the tonnes that one flight can take, not kilograms

- check: "{} is not negative"
  each: [cost_per_departure, cost_per_mile, ownership_cost_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0}
  severity: error
  message: "{} is negative. Give 0 or more"

- check: "{} is not beyond reason"
  each: [cost_per_departure, cost_per_mile, ownership_cost_per_week]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+10}
  severity: error
  message: "{} is over 10 billion. Check its unit and its decimal mark"

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline. Check its code, unless it is a newcomer
