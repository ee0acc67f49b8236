# The rules on what was flown, which traffic and monthly include.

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
    period's departures in one direction

- check: flights are given or can be estimated
  type: expect_column_values_to_be_in_set
  kwargs: {column: flights_known, value_set: [true]}
  severity: error
  show: [origin, destination, airline]
  message: an airline's row has no flights, seats or passengers. Give at least one of them

- check: passengers are given
  type: expect_column_values_to_be_in_set
  kwargs: {column: passengers_known, value_set: [true]}
  severity: error
  blame: passengers
  message: >-
    passengers is blank. Give it, or add the market's total for that period as a row with no airline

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
    more passengers than seats. Give both as the period's totals, not per flight or per week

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
    over 900 passengers or seats a flight. Flights look too few; give the period's total

- check: ALL is not taken for a total
  type: expect_column_values_to_be_in_set
  kwargs: {column: all_is_alone, value_set: [true]}
  severity: warning
  blame: airline
  message: >-
    ALL is planned as one more airline here. If the row is the market's total, leave its airline
    blank

- check: miles fit the positions
  type: expect_column_values_to_be_in_set
  kwargs: {column: miles_fit, value_set: [true]}
  severity: warning
  blame: miles
  show: [origin, via, destination, miles, great_circle_miles]
  message: >-
    miles is far from the distance between the airports. Give statute miles: divide kilometres by
    1.609, and multiply nautical miles by 1.151

- check: positions fit the miles
  type: expect_column_values_to_be_in_set
  kwargs: {column: positions_fit, value_set: [true]}
  severity: warning
  blame: miles
  show: [origin, via, destination, miles, great_circle_miles, in_doubt]
  message: >-
    an airport's position is in doubt, as the miles of none of its routes fit it. Its code may once
    have been another airport's. If the miles are right, give its position and country in `airports`

- check: block hours fit the positions
  type: expect_column_values_to_be_in_set
  kwargs: {column: hours_fit, value_set: [true]}
  severity: warning
  blame: block_hours
  show: [origin, via, destination, block_hours, great_circle_miles]
  message: no airliner takes this long, or so little, for the distance. Give the hours of one flight

- check: no airline is the sum of the others
  type: expect_column_values_to_be_in_set
  kwargs: {column: is_no_sum, value_set: [true]}
  severity: warning
  blame: passengers
  show: [year, origin, destination, airline, passengers]
  message: >-
    the row equals the sum of its fellows, and is added to them. If it is their total, delete it or,
    for a market's total, leave its airline blank

- check: the two directions are alike
  type: expect_column_values_to_be_between
  kwargs: {column: imbalance, max_value: 3}
  severity: warning
  show: [year, origin, destination, airline, flights, passengers]
  message: >-
    one direction is over three times the other, and their mean is used. Mend the wrong one, or
    delete it so that the other stands for both
