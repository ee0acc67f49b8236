"""A case: its settings, its tables and their checks."""
