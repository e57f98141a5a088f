"""Sparse linear algebra for the estimator. It knows nothing of gas."""
