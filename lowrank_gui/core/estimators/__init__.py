"""The estimators, which turn a standardised record into W and F_u."""
