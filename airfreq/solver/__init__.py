"""Whole flights by route and type under shared limits: columns, master problem and searches."""
