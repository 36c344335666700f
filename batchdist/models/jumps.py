"""What happens between two steps, in no time: liquid is added, or the pressure changes.

Either way the liquid is then brought to its new bubble point, with nothing boiled off. The sensible
heat counts as supplied if the liquid had to be warmed, and as removed if it had to be cooled.
A flash would need a receiver and a rate, which the recipe does not give. See :ref:`ch-swap`.
"""

import numpy as np

from .._checks import Array
from .equations import Equations
from .layout import STILL


def liquid_enthalpy(model: Equations, x: Array, T: Array | float) -> Array:
    """The enthalpy h of a mole of liquid. It is 0 in a model that counts only latent heat."""
    return np.vecdot(x, model.enthalpies(T)[0])


def enthalpy_held(model: Equations, z: Array) -> float:
    """The enthalpy of all the liquid in the drum, on the trays and in the still, kJ."""
    u = model.unknowns(z)
    return float(model.amounts(u) @ liquid_enthalpy(model, u.x, u.T))


def to_bubble_points(model: Equations, z: Array, enthalpy: float | None = None) -> Array:
    """`z` with every stage about to boil at the model's pressure, after starting at `enthalpy`."""
    z = z.copy()
    u = model.unknowns(z)
    model.mixture.check_boils(u.x[STILL], model.pressure[STILL], "The liquid in the still")
    u.T[:] = model.mixture.T_bubble(u.x if model.has_holdup else u.x.clip(0), model.pressure)
    if enthalpy is not None:
        sensible = enthalpy_held(model, z) - enthalpy
        u.heat[...] += max(sensible, 0)
        u.heat_removed[...] += max(-sensible, 0)
    return z


def after_adding(model: Equations, z: Array, moles: Array, enthalpy: float) -> Array:
    """`z` once the still has taken in the `moles` of each component, which bring `enthalpy` kJ."""
    mixed = z.copy()
    u = model.unknowns(mixed)
    u.x[STILL] = (u.W * u.x[STILL] + moles) / (u.W + moles.sum())
    u.W[...] += moles.sum()
    return to_bubble_points(model, mixed, enthalpy_held(model, z) + enthalpy)
