"""Recordings, their preparation, and the checks of a record."""
