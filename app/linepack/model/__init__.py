"""The network, readings and scenarios as frozen data. SI units, absolute pressures."""
