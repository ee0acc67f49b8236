"""Run folders, backtest scores and reports."""
