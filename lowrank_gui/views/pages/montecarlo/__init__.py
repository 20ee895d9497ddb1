"""The Monte Carlo page."""
