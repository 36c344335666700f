"""Catch Antoine constants that were published for another logarithm or other units.

By the Clausius-Clapeyron equation, the constants imply a latent heat of R B T² / (T + C)². That
tells the logarithm and the scale of temperature. The unit of pressure moves only the boiling point,
and shows, less surely, in the entropy of vaporisation (Trouton's rule). So constants for
ln(p/mmHg) and K usually get through: they have the right slope, and pass for an alcohol.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

ATMOSPHERE = 101.325  # kPa
GAS_CONSTANT = 8.314462e-3  # kJ/(mol K)

AGREEMENT = 1.6  # the factor allowed between the two latent heats: a round guess passes
ENTROPY = (70.0, 128.0)  # J/(mol K) at 1 atm. Hydrocarbons have 85, and water and alcohols 110.

LOGARITHMS = {"ln": 1.0, "log10": math.log(10)}
PRESSURES = {"kPa": 1.0, "mmHg": ATMOSPHERE / 760, "bar": 100.0, "Pa": 1e-3, "MPa": 1e3}
TEMPERATURES = {"T/K + c": (1, 0.0), "t/°C + c": (1, -273.15), "T/K - c": (-1, 0.0)}
COMMON = (
    ("log10", "mmHg", "t/°C + c"),
    ("log10", "bar", "T/K + c"),
    ("log10", "Pa", "T/K + c"),
    ("ln", "kPa", "t/°C + c"),
    ("ln", "kPa", "T/K + c"),
    ("ln", "mmHg", "T/K + c"),
)

Latent = Callable[[float], float]  # kJ/mol at T


def boiling_point(antoine: Any, P: Any = ATMOSPHERE) -> Any:
    """The boiling point in K at `P` in kPa. Each of A, B, C and `P` may be an array."""
    A, B, C = antoine
    return B / (A - np.log(P)) - C


def doubt(
    antoine: Sequence[float], latent: Latent, T: float, known: float | None, associates: bool
) -> str:
    """What is wrong with the constants at `T`, and the likely cure; or nothing if they agree.

    `known` is the compound's true boiling point, if its name tells it.
    """
    boils = boiling_point(antoine)
    if T + antoine[2] <= 0:
        return f"Antoine's equation has no meaning at {T:.0f} K, the end of its valid_range."
    implied = _implied(antoine, T)
    entropy = 1e3 * _implied(antoine, boils) / boils
    least = 0.25 if associates else 1 / AGREEMENT
    astray = known is not None and abs(boils - known) > 10
    cure = likely(antoine, latent, known) if astray or known is None else ""
    if not least < latent(T) / implied < AGREEMENT:
        fault = (
            f"The slope of its vapour pressure implies a latent heat of {implied:.3g} kJ/mol at "
            f"{T:.0f} K (Clausius-Clapeyron), but its enthalpies give {latent(T):.3g}."
        )
        if not cure and ENTROPY[0] < entropy < ENTROPY[1]:
            cure = (
                " Check that the enthalpies are in kJ/mol, not kJ/kg or kcal/mol. If its vapour "
                "associates, as acetic acid's does, give associates=True."
            )
    elif astray:
        fault = f"They make it boil at {boils:.1f} K, but that compound boils at {known:.1f} K."
    elif boils > 100 and cure and not ENTROPY[0] < entropy < ENTROPY[1]:
        fault = (
            f"They make it boil at {boils:.0f} K, with an entropy of vaporisation of {entropy:.0f} "
            "J/(mol K), where most liquids have 85 to 110 (Trouton's rule)."
        )
    else:
        return ""
    return fault + (cure or " antoine must be for ln(p/kPa) = A - B/(T/K + C).")


def likely(given: Sequence[float], latent: Latent, known: float | None) -> str:
    """Sentences on the other convention that suits the constants best, or nothing if none does."""
    a, b, c = given
    suited = []
    for form in product(LOGARITHMS, PRESSURES, TEMPERATURES):
        factor = LOGARITHMS[form[0]]
        (sign, zero) = TEMPERATURES[form[2]]
        antoine = factor * a + math.log(PRESSURES[form[1]]), factor * abs(b), sign * c + zero
        if (miss := _misfit(antoine, latent, known)) < math.inf:
            suited.append((miss + 0.15 * (form not in COMMON), form, antoine))
    suited.sort()
    if not suited or suited[0][2] == tuple(given):
        return ""

    (_, (log, unit, scale), antoine), *others = suited
    shift = math.log(PRESSURES[unit])
    (sign, zero) = TEMPERATURES[scale]
    times = "" if log == "ln" else "2.302585 "
    plus = f" {'-' if shift < 0 else '+'} {abs(shift):.6f}" if shift else ""
    text = (
        f" They look like a, b and c of {log}(p/{unit}) = a {'-' if b > 0 else '+'} b/({scale}). "
        f"If so, A = {times}a{plus}, B = {'-' * (b < 0)}{times}b and "
        f"C = {'-' * (sign < 0)}c{' - 273.15' * (zero < 0)}: write antoine=({antoine[0]:.6g}, "
        f"{antoine[1]:.6g}, {antoine[2]:.6g}), which boils at {boiling_point(antoine):.1f} K."
    )
    for _, form, other in others:
        if other[1:] == antoine[1:] and other != tuple(given):
            text += (
                f" If p is in {form[1]}, A is {other[0]:.6g}, and it boils at "
                f"{boiling_point(other):.1f} K."
            )
    return text


def _misfit(antoine: Sequence[float], latent: Latent, known: float | None) -> float:
    """How ill the constants suit the compound: near 0 if well, and infinite if not at all."""
    A, B, C = antoine
    if math.log(2000) >= A or B == 0 or not -150 < C < 30:
        return math.inf
    if (boils := boiling_point(antoine)) < 60 or latent(boils) <= 0:
        return math.inf
    if known is not None:
        return abs(boils - known) if abs(boils - known) < 5 else math.inf
    implied = _implied(antoine, boils)
    entropy = 1e3 * implied / boils
    miss = abs(math.log(latent(boils) / implied / 0.95))
    if miss > math.log(1.35) or not ENTROPY[0] < entropy < ENTROPY[1]:
        return math.inf
    return miss + abs(math.log(entropy / 97))


def _implied(antoine: Sequence[float], T: float) -> float:
    _, B, C = antoine
    return GAS_CONSTANT * B * (T / (T + C)) ** 2
