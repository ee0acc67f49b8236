"""How many passengers a market has, and whom they fly with."""
