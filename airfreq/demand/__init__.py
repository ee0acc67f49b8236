"""Whom passengers fly with, and who finds a seat."""
