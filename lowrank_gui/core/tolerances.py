"""The thresholds that decide a result, each with its reason. Sizes are on standardised channels."""

FLOOR = 1e-10
"""Residuals below this are round-off."""
