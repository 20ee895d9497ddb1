"""The feedback page: equivalent pairs, and F_plus straight from data."""
