"""How many noise sources drive a record."""
