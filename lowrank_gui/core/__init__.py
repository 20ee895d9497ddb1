"""Identification and simulation on plain arrays. No Qt and no files."""
