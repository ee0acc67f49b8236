"""What is flown and what is sold: services, legs, markets, itineraries and aircraft."""
