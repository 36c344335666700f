"""Activity models made fit for the solvers: a user's own, and one that must allow for a solute."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..errors import InputError
from .stability import Activity

STEP = 1e-5  # of the finite differences: in a mole fraction, and as a fraction of T
FORM = "ln_gamma(x, T), which returns one ln(gamma) for each of the mole fractions x, at T in K"


class OwnModel:
    """Checks the user's ``ln_gamma(x, T)``, applies it to stacks of liquids, and finds its slopes.

    The function is only ever given mole fractions that are above 0 and sum to 1.
    """

    def __init__(
        self, model: Any, names: tuple[str, ...], boiling_points: Array, volatile: Any = True
    ) -> None:
        self.function = getattr(model, "ln_gamma", model)
        self.size = len(names)
        if not callable(self.function) or isinstance(model, type):
            raise InputError(
                f"activity must be one of 'ideal', 'nrtl', a function {FORM}, or an object with "
                f"such a method, not {model!r}."
            )
        pure = np.eye(self.size).clip(1e-12)
        x = np.vstack([pure, np.random.default_rng(0).dirichlet([2] * self.size, 3)])
        T = np.append(boiling_points, boiling_points.mean() + np.array([-5, 0, 5]))
        values = np.array([self._trial(*state) for state in zip(x, T.tolist(), strict=True)])
        off = np.abs(values.diagonal()) * volatile  # a solute's gamma is never used
        if off[worst := off.argmax()] > 1e-3:
            raise InputError(
                f"activity gives ln(gamma) = {values[worst, worst]:.3g} for pure {names[worst]}, "
                "where it must be 0. Return the logarithm of gamma, in the order of the components."
            )
        try:  # it is much quicker if the function can take a whole table, one liquid to a row
            together = np.asarray(self.function(x.copy(), T.copy()), float)
            self.stacks = together.shape == x.shape and np.allclose(together, values, 1e-12, 1e-13)
        except Exception:
            self.stacks = False

    def _trial(self, x: Array, T: float) -> Array:
        where = f"x = {x.round(3).tolist()} and T = {T:.1f} K"
        try:
            values = np.asarray(self.function(x.copy(), T), float)
        except Exception as error:
            raise InputError(f"activity failed at {where}: {error!r}. Give {FORM}.") from error
        if values.shape != x.shape or not np.isfinite(values).all():
            raise InputError(f"activity returned {values.tolist()} at {where}. Give {FORM}.")
        return values

    def ln_gamma(self, x: Array, T: Any) -> Array:
        """ln(gamma)[..., i]. It is NaN for a wild iterate of a solver, which then discards it."""
        x, each = np.broadcast_arrays(x, np.asarray(T, float)[..., None])
        liquids = x.reshape(-1, self.size).clip(1e-30)
        T = each[..., 0].ravel()
        liquids /= liquids.sum(axis=1, keepdims=True)
        values = np.full(liquids.shape, np.nan)
        sane = np.flatnonzero(np.isfinite(liquids).all(axis=1) & (T > 20) & (T < 5000))
        if not self.stacks:
            for k, kelvin in zip(sane, T[sane].tolist(), strict=True):
                values[k] = self.function(liquids[k], kelvin)
        elif len(sane):
            values[sane] = self.function(liquids[sane], T[sane])
        return values.reshape(x.shape)

    def slopes(self, x: Array, T: Any) -> tuple[Array, Array, Array]:
        """ln(gamma), its slope in T, and its slopes in x as [..., i, k].

        The differences are of second order, and one-sided so that no fraction falls below 0.
        """
        nudges = STEP * np.eye(self.size + 1)
        nudges = np.vstack([np.zeros(self.size + 1), nudges, 2 * nudges])
        T = np.asarray(T)[..., None]
        values = self.ln_gamma(x.clip(0)[..., None, :] + nudges[:, :-1], T * (1 + nudges[:, -1]))
        here, one, two = np.split(values, [1, self.size + 2], axis=-2)
        slopes = (4 * one - 3 * here - two) / (2 * STEP)
        return here[..., 0, :], slopes[..., -1, :] / T, slopes[..., :-1, :].mT


class Diluted:
    """The solvents' own activity model, on a solute-free basis. A solute has a gamma of 1.

    That needs no parameters for the solute, and still obeys the Gibbs-Duhem equation.
    """

    def __init__(self, model: Activity, volatile: NDArray[np.bool_]) -> None:
        self.model, self.pick = model, np.eye(len(volatile))[volatile]  # [solvent, component]

    def ln_gamma(self, x: Array, T: Any) -> Array:
        """ln(gamma)[..., i]."""
        return self.model.ln_gamma(self._solvents(x), T) @ self.pick

    def slopes(self, x: Array, T: Any) -> tuple[Array, Array, Array]:
        """ln(gamma), its slope in T, and its slopes in x as [..., i, k]."""
        ln_gamma, by_T, by_x = self.model.slopes(self._solvents(x), T)
        return ln_gamma @ self.pick, by_T @ self.pick, self.pick.T @ by_x @ self.pick

    def _solvents(self, x: Array) -> Array:
        return x @ self.pick.T + 1e-100  # a model depends on their ratios, so they cannot all be 0
