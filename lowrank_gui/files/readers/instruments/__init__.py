"""Formats of instruments and loggers. Each reader imports its library only when a file needs it."""
