"""Lag matrices, spectra and optimisation, which the estimators share."""
