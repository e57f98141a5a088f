"""Every unit that is understood, by quantity, with its spellings and its factor to SI."""

from typing import NamedTuple

import numpy as np

from linepack.files.parsing.words import key_of, keyed
from linepack.model.gas import COMPONENTS
from linepack.physics import constants as c
from linepack.physics.gas import kay_properties


class Conversion(NamedTuple):
    """SI = value × scale + offset."""

    scale: float
    offset: float = 0.0


Units = dict[str, Conversion]

_M_PER_FT = 0.3048
_M_PER_IN = 0.0254
_PA_PER_KGF_CM2 = 98_066.5
_K_PER_RANKINE = 1 / c.RANKINE_PER_K
_ZERO_FAHRENHEIT_K = 459.67 * _K_PER_RANKINE
_S_PER_DAY = 24 * c.S_PER_H
# A standard cubic foot is at 60 °F and 14.7 psia, the base of the field-unit method.
_SM3_PER_SCF = (
    _M_PER_FT**3
    * (14.7 * c.PA_PER_PSI / c.ATMOSPHERE_PA)
    * (c.STANDARD_TEMPERATURE_K / (_ZERO_FAHRENHEIT_K + 60 * _K_PER_RANKINE))
)
# A calorific value per Nm³ is for combustion at 25 °C; per Sm³, at 15 °C (ISO 6976 Annex D).
_GCV_SM3_PER_NM3 = 0.94844
_SM3_PER_KMOL = c.MOLAR_VOLUME_M3_KMOL * c.SM3_PER_NM3


def _units(scales: dict[str, float], offset: float = 0.0) -> Units:
    return {
        key_of(one): Conversion(scale, offset) for names, scale in scales.items() for one in names.split(",")
    }


def _times(first: Units, second: Units) -> Units:
    return {
        a + b: Conversion(x.scale * y.scale, y.offset) for a, x in first.items() for b, y in second.items()
    }


def _per(above: Units, below: Units) -> Units:
    ratios = {(x, y): Conversion(x.scale / y.scale) for x in {*above.values()} for y in {*below.values()}}
    endings = [(joint + b, y) for b, y in below.items() for joint in ("", "per", "pe", "p")]
    return {a + ending: ratios[x, y] for a, x in above.items() for ending, y in endings}


BARE_PRESSURES = _units(
    {
        "bar,bari": c.PA_PER_BAR,
        "mbar": 100.0,
        "Pa": 1.0,
        "kPa": 1e3,
        "MPa": 1e6,
        "psi": c.PA_PER_PSI,
        "kgf/cm2,kg/cm2,at": _PA_PER_KGF_CM2,
        "atm": c.ATMOSPHERE_PA,
    }
)
_PRESSURES = _times(
    BARE_PRESSURES,
    _units({"a,abs,absolute,absolut,absoluti": 1.0})
    | _units({"g,gauge,gage,rel,relativ,relative,man,manometric": 1.0}, c.ATMOSPHERE_PA),
)
_TEMPERATURES = (
    _units({"K,kelvin,degK": 1.0, "degR,R,rankine": _K_PER_RANKINE})
    | _units(
        {"degC,C,ºC,celsius,deg celsius,degrees C,degrees celsius,grd C,grade C,gr C,grade celsius,oC": 1.0},
        c.ZERO_CELSIUS_K,
    )
    | _units({"degF,F,ºF,fahrenheit,degrees F": _K_PER_RANKINE}, _ZERO_FAHRENHEIT_K)
)
_STANDARD, _NORMAL = "Sm3,Smc,scm,Stm3,std m3,m3(st)", "Nm3,Nmc,ncm,m3(n),mcn"
_CUBIC_METRES = _units({_STANDARD: 1.0, _NORMAL: c.SM3_PER_NM3})
_MULTIPLES = _units(
    {
        ",": 1.0,
        "k,1000,x1000,10^3,1e3,e3,thousand,thousands,mii": 1e3,
        "MM,10^6,1e6,e6,million,mil,mio,milioane": 1e6,
    }
)
_VOLUMES = _times(_MULTIPLES, _CUBIC_METRES) | _units(
    {"scf": _SM3_PER_SCF, "Mscf,kscf": 1e3 * _SM3_PER_SCF, "MMscf": 1e6 * _SM3_PER_SCF}
)
_DAY = "d,day,days,zi,zile,24h"
_TIMES = _units(
    {"s,sec,seconds": 1.0, "min,minutes": 60.0, "h,hr,hour,hours,ora,ore": c.S_PER_H, _DAY: _S_PER_DAY}
)
_ENERGIES = _units(
    {"kWh": c.J_PER_KWH, "MWh": c.J_PER_MWH, "GWh": 1e3 * c.J_PER_MWH, "kJ": 1e3, "MJ": 1e6, "GJ": 1e9}
)
_GCV_VOLUMES = _times(
    _units({",": 1.0, "1000,mii": 1e3}), _units({_STANDARD: 1.0, _NORMAL: 1 / _GCV_SM3_PER_NM3})
)
_CONCENTRATIONS = _per(_units({"mg": 1e-6, "g": 1e-3}), _CUBIC_METRES)
_FRACTIONS = _units(
    {"mol%,%mol,%,mole%,%molar,mol percent,percent": 1e-2, "ppm,ppmv,ppm mol": 1e-6, "mol/mol,fraction": 1.0}
)
_ACTUAL_VOLUMES = _units({"m3,mc": 1.0, "ft3,cf,acf": _M_PER_FT**3})
_NUMBER = _units({",1": 1.0})
_MOLAR_MASSES = kay_properties(np.eye(len(COMPONENTS)))[:, 0].tolist()


def _component(molar_mass_kg_kmol: float) -> Units:
    per_kg_sm3 = _SM3_PER_KMOL / molar_mass_kg_kmol
    return _FRACTIONS | {name: Conversion(unit.scale * per_kg_sm3) for name, unit in _CONCENTRATIONS.items()}


# For each quantity: its units by key, and the usual ones, to name in a message.
UNITS: dict[str, tuple[Units, str]] = {
    "pressure": (_PRESSURES, "barg, bara, kPag, kPaa, MPag, MPaa, psig, psia, kgf/cm2g or kgf/cm2a"),
    "pressure_difference": (
        BARE_PRESSURES | {name: Conversion(unit.scale) for name, unit in _PRESSURES.items()},
        "bar, kPa, MPa or psi",
    ),
    "temperature": (_TEMPERATURES, "degC, K or degF"),
    "flow": (_per(_VOLUMES, _TIMES), "Sm3/h, Nm3/h, Sm3/d, Nm3/d, 1000 Sm3/h, 1000 Nm3/d or MMSCFD"),
    "daily_volume": (_VOLUMES | _per(_VOLUMES, _units({_DAY: 1.0})), "Sm3, Nm3, 1000 Sm3, 1000 Nm3 or MMscf"),
    "standard_volume": (_VOLUMES, "Sm3, Nm3, 1000 Sm3, million Sm3 or MMscf"),
    "gcv": (_per(_ENERGIES, _GCV_VOLUMES), "kWh, MWh or MJ per Sm3 or Nm3, such as kWh/Sm3"),
    "molar_mass": (_units({"kg/kmol,g/mol,lb/lbmol,": 1.0}), "kg/kmol or g/mol"),
    "chloride": (_CONCENTRATIONS, "mg/Sm3 or mg/Nm3"),
    "state": (_units({",1,0/1,1/0,state,stare,bool,boolean,none,open/closed": 1.0}), "an empty unit"),
    "length": (
        _units(
            {
                "m,meter,meters,metre,metres,metri": 1.0,
                "km": 1e3,
                "cm": 1e-2,
                "mm": 1e-3,
                "um,µm,micron": 1e-6,
                "in,inch,inches,toli,tol,zoll": _M_PER_IN,
                "ft,feet": _M_PER_FT,
                "mi,mile,miles": 5280 * _M_PER_FT,
            }
        ),
        "km, m, mm, mi, ft or in",
    ),
    "volume": (_ACTUAL_VOLUMES, "m3 or ft3"),
    "actual_flow": (
        _per(_ACTUAL_VOLUMES, _TIMES) | _units({"cfm,acfm": _M_PER_FT**3 / 60}),
        "m3/h, m3/s or acfm",
    ),
    "head": (_units({"kJ/kg": 1e3, "J/kg": 1.0, "ft lbf/lbm": _M_PER_FT * 9.80665}), "kJ/kg or J/kg"),
    "speed": (_units({"rpm,1/min,rot/min": 1.0}), "rpm"),
    "energy": (_ENERGIES, "kWh, MWh, GWh, MJ or GJ"),
    "power": (_units({"kW": 1e3, "MW": 1e6, "W": 1.0, "hp": 745.699872}), "kW, MW or hp"),
    "time": (_TIMES, "h, min, s or d"),
    "ratio": (_NUMBER | _units({"ratio,fraction": 1.0, "%,percent": 1e-2}), "an empty unit, or %"),
    **{
        name: (_component(molar_mass), "mol%, ppm, mg/Sm3 or mg/Nm3")
        for name, molar_mass in zip(COMPONENTS, _MOLAR_MASSES, strict=True)
    },
}
UNITS |= {
    "outlet_pressure": UNITS["pressure"],
    "min_pressure": UNITS["pressure"],
    "diameter": UNITS["length"],
    "z": (_NUMBER, "an empty unit"),
}

COMPONENT_SPELLINGS = {
    "methane": "CH4,C1,metan",
    "nitrogen": "N2,azot",
    "carbon_dioxide": "CO2,dioxid de carbon,bioxid de carbon",
    "ethane": "C2H6,C2,etan",
    "propane": "C3H8,C3,propan",
    "isobutane": "i-butane,iC4,i-C4H10,izobutan,i-butan",
    "n_butane": "butane,nC4,n-C4H10,n-butan,butan",
    "isopentane": "i-pentane,iC5,i-C5H12,izopentan,i-pentan",
    "n_pentane": "pentane,nC5,n-C5H12,n-pentan,pentan",
    "hexane": "n-hexane,hexanes,C6,nC6,C6 plus,hexanes plus,C6H14,hexan,n-hexan,hexani",
    "heptane": "n-heptane,C7,nC7,C7H16,heptan",
    "octane": "n-octane,C8,nC8,C8H18,octan",
    "nonane": "n-nonane,C9,nC9,C9H20,nonan",
    "decane": "n-decane,C10,nC10,C10H22,decan",
    "hydrogen": "H2,hidrogen",
    "oxygen": "O2,oxigen",
    "carbon_monoxide": "CO,monoxid de carbon",
    "water": "H2O,apa",
    "hydrogen_sulfide": "H2S,hydrogen sulphide,hidrogen sulfurat",
    "helium": "He,heliu",
    "argon": "Ar",
}
COMPONENT_NAMES = keyed(COMPONENT_SPELLINGS)
