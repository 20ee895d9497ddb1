"""The Diagnose step."""
