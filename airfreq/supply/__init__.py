"""What airlines can fly, what it costs, and the frequency programmes."""
