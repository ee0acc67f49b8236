"""The tolerant table reader: encodings, sheets, numbers and dates."""
