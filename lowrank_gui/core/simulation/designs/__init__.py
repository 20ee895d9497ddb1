"""True systems with their experiments: the examples, random systems, and what the bench edits."""
