"""Default settings and expectation suites."""
