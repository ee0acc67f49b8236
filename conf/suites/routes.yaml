# The rules of the routes table. every-table.yaml explains the fields.

- check: "{} is given"
  each: [airline, route]
  type: expect_column_values_to_not_be_in_set
  kwargs: {column: "{}", value_set: [""]}
  severity: error
  message: "{} is blank. Give it in every row"

- check: a route visits each place once
  type: expect_column_values_to_be_in_set
  kwargs: {column: stops_differ, value_set: [true]}
  severity: error
  blame: route
  message: >-
    the route is not two or more different places. Write it one way, as TPE-HKG or TPE-TYO-NYC

- check: each airline and route appears once
  type: expect_compound_columns_to_be_unique
  kwargs: {column_list: [airline, route]}
  severity: error
  message: the same airline and route appears more than once. Keep one row

- check: a route's two directions agree
  type: expect_column_values_to_be_in_set
  kwargs: {column: directions_agree, value_set: [true]}
  severity: error
  show: [airline, route]
  message: >-
    the two directions of a route have different limits or aircraft, but are planned as one. Keep
    one row

- check: the load factor is a fraction
  type: expect_column_values_to_be_between
  kwargs: {column: load_factor, min_value: 0.01, max_value: 1}
  severity: error
  message: load_factor is outside 0.01 to 1. Write 0.8 or 80%

- check: the margin leaves a fare
  type: expect_column_values_to_be_between
  kwargs: {column: margin, min_value: -1, strict_min: true, max_value: 100}
  severity: error
  message: margin is -1 or less, or over 100. Write 0.1 or 10% for a fare a tenth above cost

- check: the margin is plausible
  type: expect_column_values_to_be_between
  kwargs: {column: margin, max_value: 3}
  severity: warning
  message: >-
    the fare is over four times its cost. If margin is a percentage, write 10% or 0.1, not 10

- check: "{} is above 0"
  each: [block_hours, miles]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, strict_min: true}
  severity: error
  message: "{} is 0 or less. Leave it blank where it is unknown"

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

- check: "{} is within the limit"
  each: [min_flights, max_flights]
  type: expect_column_values_to_be_between
  kwargs: {column: "{}", min_value: 0, max_value: $max_flights_per_week}
  severity: error
  message: "{} is outside 0 to $max_flights_per_week. Give flights a week"

- check: the minimum is not above the maximum
  type: expect_column_values_to_be_between
  kwargs: {column: flights_room, min_value: 0}
  severity: error
  show: [min_flights, max_flights]
  message: >-
    no whole number of flights lies from min_flights to max_flights. Lower the minimum or raise the
    maximum

- check: frequencies are whole weekly flights
  type: expect_column_values_to_be_in_set
  kwargs: {column: frequencies_read, value_set: [true]}
  severity: error
  blame: frequencies
  message: >-
    frequencies is not a list of whole weekly flights up to $max_flights_per_week. Write it as
    0|7|14

- check: a frequency lies within the bounds
  type: expect_column_values_to_be_in_set
  kwargs: {column: frequencies_fit, value_set: [true]}
  severity: error
  show: [route, frequencies, min_flights, max_flights]
  message: >-
    none of the frequencies lies from min_flights to max_flights. Add one that does, or widen the
    bounds

- check: one_type is yes or no
  type: expect_column_values_to_be_in_set
  kwargs: {column: one_type_read, value_set: [true]}
  severity: error
  blame: one_type
  message: one_type is neither yes nor no. To choose the types, name them in aircraft

- check: other revenue is that of a flight
  type: expect_column_values_to_be_between
  kwargs: {column: other_revenue_per_flight, min_value: -1.0e+10, max_value: 1.0e+10}
  severity: error
  message: >-
    other_revenue_per_flight is beyond 10 billion. Give what cargo or a subsidy brings to one
    flight, or with a minus sign what a charge takes

- check: aircraft are in the fleet
  type: expect_column_values_to_be_in_set
  kwargs: {column: aircraft_in_fleet, value_set: [true]}
  severity: error
  blame: aircraft
  show: [airline, aircraft]
  message: >-
    the airline's fleet lacks an aircraft named here. Add it to fleet, or spell it as fleet does

- check: an airline that names aircraft has a fleet
  type: expect_column_values_to_be_in_set
  kwargs: {column: fleet_given, value_set: [true]}
  severity: warning
  blame: aircraft
  show: [airline, aircraft]
  message: aircraft are named for an airline that has no fleet. Add its types to fleet

- check: the airline has traffic
  type: expect_column_values_to_be_in_set
  kwargs: {column: airline_known, value_set: [true]}
  severity: warning
  blame: airline
  message: traffic has no such airline. Check its code, unless it is a newcomer

- check: miles fit the positions
  type: expect_column_values_to_be_in_set
  kwargs: {column: miles_fit, value_set: [true]}
  severity: warning
  blame: miles
  show: [route, miles, great_circle_miles]
  message: >-
    miles is far from the distance between the airports. Give statute miles: divide kilometres by
    1.609, and multiply nautical miles by 1.151

- check: positions fit the miles
  type: expect_column_values_to_be_in_set
  kwargs: {column: positions_fit, value_set: [true]}
  severity: warning
  blame: miles
  show: [route, miles, great_circle_miles, in_doubt]
  message: >-
    an airport's position is in doubt, as the miles of none of its routes fit it. Its code may once
    have been another airport's. If the miles are right, give its position and country in `airports`

- check: block hours fit the positions
  type: expect_column_values_to_be_in_set
  kwargs: {column: hours_fit, value_set: [true]}
  severity: warning
  blame: block_hours
  show: [route, block_hours, great_circle_miles]
  message: no airliner takes this long, or so little, for the distance. Give the hours of one flight
