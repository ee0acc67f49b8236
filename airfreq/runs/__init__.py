"""The run store, its tables and the scores of backtests."""
