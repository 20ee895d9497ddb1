"""The factor estimator, for panels: many channels that share a few sources, each with noise of its own."""
