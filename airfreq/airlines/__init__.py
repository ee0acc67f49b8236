"""How airlines respond: one module for each strategy."""
