"""The pictures that a step can show. Each reads from the back row."""
