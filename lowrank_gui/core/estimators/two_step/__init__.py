"""The paper's estimator: H, then G1, then W from the two."""
