# The rules of the renames table. every-table.yaml explains the fields.

- check: the kind is known
  type: expect_column_values_to_be_in_set
  kwargs: {column: kind, value_set: [airline, airport]}
  severity: error
  message: kind is unknown. Write airline or airport

- check: "{} is given"
  each: [old, new]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: an airport is one code
  type: expect_column_values_to_be_in_set
  kwargs: {column: is_one_code, value_set: [true]}
  severity: error
  blame: new
  message: the new code of an airport holds a hyphen or a bar. Write a code such as TPE

- check: only airlines are renamed at an airport
  type: expect_column_values_to_be_in_set
  kwargs: {column: airport_applies, value_set: [true]}
  severity: error
  blame: airport
  message: airport is given, and kind is not airline. Leave it blank

- check: the years are in order
  type: expect_column_values_to_be_between
  kwargs: {column: years_room, min_value: 0}
  severity: error
  blame: to_year
  show: [from_year, to_year]
  message: to_year is before from_year. Swap them, or leave one blank

- check: a code has one new name at a time
  type: expect_column_values_to_be_in_set
  kwargs: {column: is_alone, value_set: [true]}
  severity: error
  show: [kind, old, new, airport]
  message: a code has two new names in the same years. Keep one, or tell them apart by airport or years

- check: renames come to an end
  type: expect_column_values_to_be_in_set
  kwargs: {column: has_end, value_set: [true]}
  severity: error
  show: [kind, old, new]
  message: the renames lead in a circle. Point every old code at the one to keep

- check: the codes are in the case
  type: expect_column_values_to_be_in_set
  kwargs: {column: has_effect, value_set: [true]}
  severity: warning
  show: [kind, old, new, airport]
  message: the case has neither code, or not that airport, so the row does nothing. Check its codes
