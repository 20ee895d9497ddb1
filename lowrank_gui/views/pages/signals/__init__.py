"""The Signals step."""
