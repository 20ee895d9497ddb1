"""The joint estimator: W from the canonical correlations of past and future."""
