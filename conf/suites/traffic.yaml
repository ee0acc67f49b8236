# The rules of the traffic table. every-table.yaml explains the fields.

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

- check: each year, market and airline appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [year, origin, destination, airline, via], ignore_row_if: any_value_is_missing}
  severity: error
  message: >-
    the same year, market and airline appears more than once. Keep one row, with the year's sum;
    `airfreq import` sums months

- check: "{} is not negative"
  each: [flights, passengers, seats]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0}
  severity: error
  message: "{} is negative. Give 0 or more"

- check: "{} is above 0"
  each: [fare, miles, block_hours]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, strict_min: true}
  severity: error
  message: "{} is 0 or less. Leave it blank where it is unknown"

- check: "{} is not beyond reason"
  each: [passengers, seats, fare]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", max_value: 1.0e+10}
  severity: error
  message: "{} is over 10 billion. Check its unit and its decimal mark"

- check: miles are those of a route
  type: expect_column_values_to_be_between
  kwargs: {column: miles, max_value: 25000}
  severity: error
  message: miles is over 25,000. Give the length of one flight, not the year's total

- check: block hours are those of a flight
  type: expect_column_values_to_be_between
  kwargs: {column: block_hours, max_value: 60}
  severity: error
  message: block_hours is over 60. Give the hours of one flight, not minutes or the year's total

- check: flights are within the limit
  type: expect_column_values_to_be_between
  kwargs: {column: flights_per_week, max_value: $max_flights_per_week}
  severity: error
  blame: flights
  message: >-
    flights come to more than the limit of $max_flights_per_week a week on one route. Give the
    year's departures in one direction

- check: flights are given
  type: expect_column_values_to_be_in_set
  kwargs: {column: flights_known, value_set: [true]}
  severity: error
  blame: flights
  message: >-
    flights is blank. Only a market's total may leave it blank, where its airlines' rows give it

- check: passengers are given
  type: expect_column_values_to_be_in_set
  kwargs: {column: passengers_known, value_set: [true]}
  severity: error
  blame: passengers
  message: >-
    passengers is blank. Give it, or add the market's total for that year as a row with no airline

- check: an airline with passengers has flights
  type: expect_column_values_to_be_in_set
  kwargs: {column: passengers_flown, value_set: [true]}
  severity: error
  blame: flights
  show: [airline, flights, passengers]
  message: >-
    an airline has passengers and no flights. For an unserved market's estimate, leave the airline
    blank

- check: passengers fit the seats
  type: expect_column_values_to_be_between
  kwargs: {column: load_factor, max_value: 1.000001}
  severity: error
  blame: passengers
  show: [passengers, seats]
  message: >-
    more passengers than seats. Give both as the year's totals, not per flight or per week

- check: airlines' passengers fit the total
  type: expect_column_values_to_be_between
  kwargs: {column: passengers_of_total, max_value: 1.01}
  severity: error
  blame: passengers
  show: [year, origin, destination, passengers, airlines_passengers]
  message: >-
    the airlines' passengers sum to more than the market's total. A row with no airline is the whole
    market, not the rest of it

- check: airlines' flights fit the total
  type: expect_column_values_to_be_between
  kwargs: {column: flights_of_total, max_value: 1.01}
  severity: warning
  blame: flights
  show: [year, origin, destination, flights, airlines_flights]
  message: >-
    the airlines' flights sum to more than the market's total. Look for code shares that are counted
    twice

- check: a flight is no larger than an aircraft
  type: expect_column_values_to_be_between
  kwargs: {column: size_per_flight, max_value: 900}
  severity: warning
  blame: flights
  show: [flights, passengers, seats]
  message: >-
    over 900 passengers or seats a flight. Flights look weekly or monthly; give the year's total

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

- check: ALL is not taken for a total
  type: expect_column_values_to_be_in_set
  kwargs: {column: all_is_alone, value_set: [true]}
  severity: warning
  blame: airline
  message: >-
    ALL is planned as one more airline here. If the row is the market's total, leave its airline
    blank
