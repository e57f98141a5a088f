"""The Order's constants, and the factors between SI and the units that results are published in."""

ATMOSPHERE_PA = 101_325.0  # Art. 4: normal and standard pressure; also gauge zero
NORMAL_TEMPERATURE_K = 273.15  # Art. 4(1) e
STANDARD_TEMPERATURE_K = 288.15  # Art. 4(1) f
GRAVITY_M_S2 = 9.81  # Art. 30(4)
GAS_CONSTANT_J_KMOL_K = 8314.0  # Art. 39
MOLAR_VOLUME_M3_KMOL = 22.414  # Art. 39
AIR_CONSTANT_J_KG_K = 287.04  # Art. 42
AIR_DENSITY_KG_SM3 = 1.225  # Art. 43
VISCOSITY_PA_S = 1e-5  # Art. 45

ZERO_CELSIUS_K = NORMAL_TEMPERATURE_K
PA_PER_BAR = 1e5
PA_PER_PSI = 6894.757293168361
S_PER_H = 3600.0
J_PER_KWH = 3.6e6
J_PER_MWH = 3.6e9
SM3_PER_NM3 = STANDARD_TEMPERATURE_K / NORMAL_TEMPERATURE_K
