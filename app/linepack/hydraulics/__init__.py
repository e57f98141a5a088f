"""Network calculations: steady state, estimation, transients, compressors. Pure."""
