"""The shortcut model: the paper's (1)-(5), to be read beside :ref:`ch-shortcut`.

The trays are replaced by one unknown, N_min. Fenske's equation turns it into a distillate,
Underwood's turns that into a minimum reflux, and Gilliland's correlation must then give the reflux
that is in use. Rayleigh's balance says what the distillate does to the still. Volatilities are
those in the still at that moment.

N_min is one of Newton's unknowns, because an inner iteration would cost more than the rest of the
model. Gilliland's curve is read from Y to X: the other way, Newton's method fails near its knee.

The keys are the two lightest components left, so each pair of neighbours has its turn and its own
N_min. Arrays are [instant, pair, component].
"""

import numpy as np

from .._checks import Array
from ..column import Column, State
from ..errors import InputError
from ..properties.base import PhaseModel
from . import balances
from .correlations import fenske, inverse_gilliland, underwood, underwood_weights
from .equations import Equations
from .layout import DRUM, STILL, Layout, Rows, Unknowns
from .operation import Operation, actual_draw

#: Mole fractions in the still, between which a light key gives way to the next.
RUNNING_OUT = 0.01
RUN_OUT = 0.001


class Keys:
    """The pairs of components that are the light and heavy keys in turn."""

    def __init__(self, x: Array, K: Array) -> None:
        order = np.argsort(-K, kind="stable")
        # A mere trace is never a key, unless the charge is so pure that one is needed.
        abundant = order[np.argsort(-x[order], kind="stable")[:2]]
        keys = [i for i in order if x[i] > RUN_OUT or i in abundant]
        self.light = np.array(keys[:-1] or keys)
        self.heavy = np.array(keys[1:] or keys)
        rank = np.argsort(order)
        self.lighter = rank < rank[self.light, None]
        self.heavier = rank > rank[self.light, None]
        self.pairs = np.arange(len(self.light))

    def still(self, x_W: Array, K: Array) -> tuple[Array, Array]:
        """The still as each pair sees it: x, and the volatilities relative to the light key.

        What has run out gets the still's one stage of enrichment, and then follows the light key.
        """
        relative = K[:, None] / K[:, self.light, None]
        alpha = np.where(self.lighter, 1, relative)
        x = np.maximum(x_W, 1e-200)[:, None] * (relative / alpha)
        return x / x.sum(axis=-1, keepdims=True), alpha

    def blend(self, x_W: Array, x_D: Array) -> Array:
        """The distillate of the lightest pair left. It passes to the next pair's with no jump."""
        left = ((x_W[:, self.light, None] - RUN_OUT) / (RUNNING_OUT - RUN_OUT)).clip(0, 1)
        share = left * left * left * (10 + left * (6 * left - 15))
        blended = x_D[:, -1]
        for pair in self.pairs[-2::-1]:
            blended = blended + share[:, pair] * (x_D[:, pair] - blended)
        return blended


class Shortcut(Equations):
    """Two stages, the drum and the still, with the correlations between them."""

    name = "shortcut"
    has_trays = False

    def __init__(self, mixture: PhaseModel, column: Column, start: State) -> None:
        if column.efficiency < 1:
            raise InputError(
                "The shortcut model counts ideal trays, so efficiency must be 1. "
                'Give the equivalent number of ideal trays, or use model="stagewise".'
            )
        if not mixture.volatile.all():
            raise InputError(
                'The shortcut model cannot take a non-volatile component. Use model="stagewise".'
            )
        x = start.x[STILL]
        P = column.pressures[[DRUM, STILL]]
        self.keys = Keys(x, mixture.K(x, mixture.T_bubble(x, P[STILL]), P[STILL]))
        super().__init__(mixture, column, start, P, Layout(len(x), 2, pairs=len(self.keys.pairs)))

    def distillate(self, u: Unknowns) -> Array:
        """The correlations give the distillate itself, which takes the place of the drum."""
        return u.x[..., DRUM, :]

    def separation(self, x_W: Array, K: Array, N_min: Array, draw: Array) -> tuple[Array, Array]:
        """The distillate that `N_min` gives, and what is zero if that is the right N_min."""
        keys = self.keys
        N_e = self.column.trays + 1
        x, alpha = keys.still(x_W, K)
        # Hengstebeck-Geddes, (4.3)
        x_D = fenske(x, alpha, N_min)
        # Underwood, (4.9), as a weighted mean over the components heavier than the light key
        over = 1 / alpha
        enrichment = (x_D / x)[:, keys.pairs, keys.light, None]
        weights = underwood_weights(x * keys.heavier, over, over[:, keys.pairs, keys.heavy])
        R_min = np.vecdot(weights, underwood(enrichment, over, N_min[..., None]))
        # Gilliland, (4.11): X = (R - R_min)/(R + 1) must be the X that belongs to Y
        X = 1 - (R_min + 1) * draw[:, None]
        Y = (N_e - N_min) / (N_e + 1)
        # No column does worse than the still alone, so N_min is at least 1.
        return keys.blend(x_W, x_D), np.minimum(inverse_gilliland(Y) - X, N_min - 1)

    def stage_equations(self, u: Unknowns, stored: Rows, inflow: Rows) -> Array:
        K = self.mixture.K(u.x, u.T, self.pressure)
        x_D = self.distillate(u)
        x_W = u.x[:, STILL]
        distillate, inflow.gilliland[:] = self.separation(x_W, K[:, STILL], u.N_min, actual_draw(u))
        inflow.material[:, DRUM] = distillate - x_D
        # Rayleigh, (4.17): what is collected, the still loses
        stored.material[:, STILL] = u.W[:, None] * x_W
        inflow.material[:, STILL] = -u.D[:, None] * x_D
        stored.total[:, STILL] = u.W
        inflow.total[:, STILL] = -u.D
        # The temperatures, flows and duties, which the separation does not need
        V = u.V[:, STILL]
        y = balances.equilibrium(K, u.x)
        _, latent = self.enthalpies(u.T)
        inflow.summation[:] = balances.summation(y, u.x)
        inflow.total[:, DRUM] = V - u.L[:, DRUM] - u.D
        inflow.energy[:, DRUM] = V * balances.enthalpy(x_D, latent[:, DRUM]) - u.Q_C
        inflow.energy[:, STILL] = u.Q_R - V * balances.enthalpy(y[:, STILL], latent[:, STILL])
        return x_D

    def guess(self, z: Array, draw: float, operation: Operation) -> Array:
        """Close in on N_min, by trying a row of values and then rows between the best two."""
        z = z.copy()
        trials = np.linspace(0, 1, 33)[:, None]
        u = self.unknowns(z)
        P = self.pressure[STILL]
        draws = np.full(len(trials), draw)
        x_W = u.x[None, STILL].clip(0)
        K = self.mixture.K(x_W, self.mixture.T_bubble(x_W, P), P)
        u.N_min[:] = 1
        span = self.column.trays
        for _ in range(3):
            x_D, error = self.separation(x_W, K, u.N_min + span * trials, draws)
            u.N_min[:] += span * trials[(error[1:] <= 0).sum(axis=0), 0]
            span *= trials[1]
        u.x[DRUM] = x_D[0]
        return super().guess(z, draw, operation)

    def overhead(self, z: Array) -> Array:
        return self.distillate(self.unknowns(z))  # a total condenser with no holdup changes nothing

    def check(self, z: Array) -> None:
        super().check(z)
        u = self.unknowns(z)
        x = u.x
        if not np.array_equal(super().distillate(u), self.distillate(u)):
            raise InputError('The shortcut model is for a total condenser. Use model="stagewise".')
        for azeotrope in self.azeotropes:
            pair = [self.mixture.index(name) for name in azeotrope.names]
            binary = x[..., pair].sum(axis=-1).min(axis=1) > 1 - 1e-6
            side = x[binary, :, pair[0]] - azeotrope.composition[0]
            if ((side[:, 0] * side[:, 1] < 0) & (np.abs(side).min(axis=1) > 1e-3)).any():
                raise InputError(
                    "The shortcut model keeps the still's volatility all the way up, and here "
                    f'that takes the distillate across {azeotrope}. Use model="stagewise".'
                )
