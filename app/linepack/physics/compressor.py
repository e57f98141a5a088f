"""Head, power and fuel of a centrifugal compressor (Villalobos Morales), on arrays."""

from linepack.model.gas import Gas
from linepack.model.table import Floats
from linepack.physics.gas import density, gas_constant, standard_density


def _exponent(gas: Gas) -> float:
    return (gas.isentropic_exponent - 1) / gas.isentropic_exponent


def head(ratio: Floats, temperature_k: Floats, z: Floats, gas: Gas) -> Floats:
    """The isentropic head in J/kg, from the ratio of absolute pressures, and T and Z at the suction.

    H = Z R_g T / m × ((p_d / p_s)^m - 1), with m = (k - 1) / k

    >>> round(head(1.5, 288.15, 0.9, Gas(16.043, 45.99e5, 190.56, 1.3)), -1)
    57120.0
    """
    exponent = _exponent(gas)
    return z * gas_constant(gas) * temperature_k / exponent * (ratio**exponent - 1)


def pressure_ratio(head_j_kg: Floats, temperature_k: Floats, z: Floats, gas: Gas) -> tuple[Floats, Floats]:
    """The ratio that a head gives, which is `head` solved for it, and d ln ratio / d ln H.

    >>> round(pressure_ratio(57120.0, 288.15, 0.9, Gas(16.043, 45.99e5, 190.56, 1.3))[0], 3)
    1.5
    """
    exponent = _exponent(gas)
    rise = exponent * head_j_kg / (z * gas_constant(gas) * temperature_k)
    return (1 + rise) ** (1 / exponent), rise / (exponent * (1 + rise))


def inlet_flow(flow_sm3_s: Floats, suction_pa: Floats, temperature_k: Floats, z: Floats, gas: Gas) -> Floats:
    """m³/s at the suction's own pressure and temperature, which is the flow that a map is drawn in.

    >>> round(inlet_flow(100.0, 50 * 101325.0, 288.15, 0.9, Gas(16.043, 45.99e5, 190.56)), 3)
    1.8
    """
    return flow_sm3_s * standard_density(gas) / density(suction_pa, temperature_k, z, gas)


def shaft_power(flow_sm3_s: Floats, head_j_kg: Floats, efficiency: Floats | float, gas: Gas) -> Floats:
    """W: mass flow × H / η.

    >>> round(shaft_power(100.0, 40e3, 0.8, Gas(16.043, 45.99e5, 190.56)), -3)
    3392000.0
    """
    return flow_sm3_s * standard_density(gas) * head_j_kg / efficiency


def fuel_power(shaft_power_w: Floats, driver_efficiency: Floats) -> Floats:
    """W of fuel that the driver takes.

    >>> fuel_power(3e6, 0.3)
    10000000.0
    """
    return shaft_power_w / driver_efficiency
