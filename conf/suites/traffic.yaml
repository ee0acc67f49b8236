# The rules of the traffic table. every-table.yaml explains the fields.

- include: markets

- check: each year, market and airline appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [year, origin, destination, airline, via], ignore_row_if: any_value_is_missing}
  severity: error
  message: >-
    the same year, market and airline appears more than once. Keep one row, with the year's sum;
    months belong in the table `monthly`

- include: flown

- check: a flight carries passengers
  type: expect_column_values_to_be_between
  kwargs: {column: passengers_per_flight, min_value: 4}
  severity: warning
  blame: passengers
  show: [flights, passengers]
  message: >-
    under 4 passengers a flight. Passengers look weekly or in thousands, or the flights carry
    freight; give the year's total

- check: the load factor is plausible
  type: expect_column_values_to_be_between
  kwargs: {column: regular_load_factor, min_value: 0.15}
  severity: warning
  blame: passengers
  show: [passengers, seats]
  message: >-
    a weekly service fills under 15% of its seats. Check that passengers and seats cover the same
    months and direction

- check: a year's figures look yearly
  type: expect_column_values_to_be_in_set
  kwargs: {column: looks_yearly, value_set: [true]}
  severity: warning
  show: [year]
  message: >-
    half of this year's routes have under 40 flights and none flies daily, so the figures look
    weekly or monthly. Give yearly totals

- check: a year is complete
  type: expect_column_values_to_be_between
  kwargs: {column: year_on_year, min_value: 0.6}
  severity: warning
  show: [year]
  message: >-
    traffic is over 40% below the year before in the same markets. Complete the year if months are
    missing, or list it in forecast.shock_years

- check: a market does not jump
  type: expect_column_values_to_be_between
  kwargs: {column: jump, max_value: 4}
  severity: warning
  blame: passengers
  show: [year, origin, destination, market_passengers, year_before]
  message: >-
    a market's passengers change more than fourfold in a year. Check the figure; if a shock caused
    it, list the year in forecast.shock_years
