"""A feed during a step: where it enters, and how fast. See :ref:`ch-swap`."""

from dataclasses import dataclass

import numpy as np

from .._checks import Array
from .layout import STILL, Rows, Unknowns

#: A level controller mends an error this many times as fast as the still would boil dry.
LEVEL_GAIN = 1e3


@dataclass(frozen=True, eq=False)
class Level:
    """A controller that keeps the still at `litres`."""

    volumes: Array  # of each component, L/mol
    litres: float
    gain: float  # 1/h

    def wanted(self, u: Unknowns, lost: Array) -> Array:
        """The L/h to feed: the volume of the mol/h that are `lost`, and more at a low level."""
        error = self.litres - u.W * (u.x[:, STILL] @ self.volumes)
        return lost @ self.volumes + self.gain * error


@dataclass(frozen=True, eq=False)
class Stream:
    """A feed. With no `rate` it keeps the still's moles, or with a `level` its litres."""

    x: Array
    h: float
    rate: float | None
    stage: int = STILL
    level: Level | None = None

    def flow(self, u: Unknowns, inflow: Rows) -> Array:
        """The feed rate, mol/h. `inflow` holds the stages' balances without the feed.

        At constant level, the feed makes up what leaves its stage upwards: V less the L from above.
        That equals D, but keeps the Jacobian banded. At constant volume the feed is never negative:
        if reflux returns more volume than the vapour takes, the level rises for a while.
        """
        if self.rate is not None:
            return np.full(u.W.shape, self.rate)
        if self.level is None:
            return u.V[:, self.stage] - u.L[:, self.stage - 1]
        lost = -inflow.material[:, self.stage :].sum(axis=1)
        return self.level.wanted(u, lost).clip(0) / (self.x @ self.level.volumes)
