"""Gas and pipe formulas on arrays. Each is written here once."""
