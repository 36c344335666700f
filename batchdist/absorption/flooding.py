"""The gas velocity at which a bed of random packing floods, and the diameter that follows."""

import math

from .. import _checks as check
from ..errors import InputError
from ._ratios import densities, magnitude
from .packings import Packing


def flooding_velocity(
    *,
    liquid_to_gas: float,
    gas_density: float,
    liquid_density: float,
    liquid_viscosity: float,
    packing_factor_per_ft: float,
) -> float:
    """The superficial gas velocity at flooding, m/s, from the generalised flooding curve.

    The curve is the fit used in Benítez, *Principles and Modern Applications of Mass Transfer
    Operations*, Example 4.3. The chapter "Packings, flooding and diameter" explains it::

        F_LG = liquid_to_gas sqrt(rho_G / rho_L)
        ln C = -3.5021 - 1.028 ln F_LG - 0.11093 (ln F_LG)^2
        C = F_p mu_L^0.1 u^2 rho_G / (rho_L - rho_G)

    Parameters
    ----------
    liquid_to_gas : float
        The ratio of the *mass* flows, at the level where they are largest.
    gas_density, liquid_density : float
        kg/m3.
    liquid_viscosity : float
        Pa s.
    packing_factor_per_ft : float
        F_p in 1/ft, the unit of the fit and of most tables. Multiply a value in 1/m by 0.3048.

    Raises
    ------
    InputError
        If F_LG is outside 0.01 to 10. Below that the fit turns over; above it the chart ends.

    Examples
    --------
    >>> water = dict(liquid_density=1000, liquid_viscosity=0.001)
    >>> v = flooding_velocity(liquid_to_gas=2, gas_density=1.2, packing_factor_per_ft=50, **water)
    >>> round(v, 1)
    2.7
    """
    rho_G, rho_L = densities(gas_density, liquid_density)
    mu_L = magnitude("liquid_viscosity", liquid_viscosity)
    F_p = magnitude("packing_factor_per_ft", packing_factor_per_ft)
    if mu_L > 0.2:
        raise InputError(
            f"liquid_viscosity is in Pa s, and {mu_L:g} is far too thick for a packed tower. "
            f"If you meant {mu_L:g} cP, write {mu_L / 1000:g}."
        )
    F_LG = magnitude("liquid_to_gas", liquid_to_gas) * math.sqrt(rho_G / rho_L)
    if not 0.01 <= F_LG <= 10:
        raise InputError(
            "The flow parameter, liquid_to_gas * sqrt(gas_density / liquid_density), is "
            f"{F_LG:.3g}. The flooding curve covers 0.01 to 10, and is never extrapolated."
        )
    C = math.exp(-3.5021 - 1.028 * math.log(F_LG) - 0.11093 * math.log(F_LG) ** 2)
    return math.sqrt(C / (F_p * mu_L**0.1) * (rho_L - rho_G) / rho_G)


def tower_diameter(
    packing: Packing | None = None,
    *,
    gas_kg_per_s: float,
    liquid_kg_per_s: float,
    gas_density: float,
    liquid_density: float,
    liquid_viscosity: float,
    fraction_of_flooding: float,
    packing_factor_per_ft: float | None = None,
) -> float:
    """The diameter of a packed tower, m, whose gas runs at a fraction of the `flooding_velocity`.

    The chapter "Packings, flooding and diameter" explains it::

        S = gas_kg_per_s / (rho_G fraction_of_flooding u_flood),  diameter = sqrt(4 S / pi)

    Parameters
    ----------
    packing : Packing, optional
        Give this or `packing_factor_per_ft`.
    gas_kg_per_s, liquid_kg_per_s : float
        The mass flows at the level where they are largest: in an absorber, the bottom.
    gas_density, liquid_density : float
        kg/m3.
    liquid_viscosity : float
        Pa s.
    fraction_of_flooding : float
        Usually 0.5 to 0.8.
    packing_factor_per_ft : float, optional
        F_p in 1/ft. Multiply a value in 1/m by 0.3048.

    Warns
    -----
    UserWarning
        If the diameter is less than 8 times the size of the `packing`.

    Examples
    --------
    >>> flows = dict(gas_kg_per_s=0.8, liquid_kg_per_s=1.26, fraction_of_flooding=0.7)
    >>> fluids = dict(gas_density=1.18, liquid_density=997, liquid_viscosity=8.9e-4)
    >>> round(tower_diameter(Packing.named("metal Pall ring", 38), **flows, **fluids), 2)
    0.62
    >>> round(tower_diameter(packing_factor_per_ft=40, **flows, **fluids), 2)
    0.62
    """
    if packing is not None and packing_factor_per_ft is None:
        packing_factor_per_ft = check.instance("packing", packing, Packing).packing_factor_per_ft
    elif packing is not None or packing_factor_per_ft is None:
        raise InputError("Give exactly one of packing and packing_factor_per_ft.")
    gas = magnitude("gas_kg_per_s", gas_kg_per_s)
    fraction = check.fraction("fraction_of_flooding", fraction_of_flooding)
    u = magnitude("fraction_of_flooding", fraction) * flooding_velocity(
        liquid_to_gas=magnitude("liquid_kg_per_s", liquid_kg_per_s) / gas,
        gas_density=gas_density,
        liquid_density=liquid_density,
        liquid_viscosity=liquid_viscosity,
        packing_factor_per_ft=packing_factor_per_ft,
    )
    diameter = math.sqrt(4 / math.pi * gas / (gas_density * u))
    if packing is not None and diameter < 8 * packing.size_mm / 1000:
        check.warn(
            f"A diameter of {diameter:.3g} m is less than 8 pieces of {packing.size_mm:g} mm "
            "packing, so much of the liquid will run down the wall. Choose a smaller packing."
        )
    return diameter
