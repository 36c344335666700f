"""What the operator sets: the reflux, one rate, and any feed. See :ref:`ch-rigorous`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._checks import Array
from .feeds import Stream
from .heating import Heating
from .layout import DRUM, STILL, Unknowns

LEAST_DRAW = 5e-5  # under a Hold; it keeps the vapour rate finite when D is held


def actual_draw(u: Unknowns) -> Array:
    """The share D/(L + D) of the condensate that is drawn off."""
    return u.D / (u.D + u.L[..., DRUM])


@dataclass(frozen=True)
class Operation:
    """How the column is being run.

    `draw` gives, at each time, the share of the condensate that is drawn off: d = 1/(R + 1).
    Unlike R, it stays finite at total reflux. `hold`, as (component, fraction), overrides it.
    With a `jacket`, the duty follows from that, and `rate` is only its value at the start.
    """

    held: str
    rate: float
    draw: Callable[[Array], Array]
    hold: tuple[int, float] | None = None
    feed: Stream | None = None
    jacket: Heating | None = None

    @classmethod
    def fixed(cls, held: str, rate: float, draw: float) -> "Operation":
        """An operation at constant reflux."""
        return cls(held, rate, partial(np.full_like, fill_value=draw, dtype=float))

    def at_draw(self, draw: float) -> "Operation":
        """The same, but at constant reflux."""
        constant = self.fixed(self.held, self.rate, draw)
        return replace(constant, feed=self.feed, jacket=self.jacket)

    @property
    def kind(self) -> tuple[object, ...]:
        """Whatever decides which entries the Jacobian has."""
        feed = self.feed and (self.feed.stage, self.feed.rate is None, not self.feed.level)
        return self.held, not self.hold, feed, not self.jacket

    def held_rate(self, u: Unknowns) -> Array:
        """The unknown that is kept at `rate`."""
        return {"distillate_rate": u.D, "boilup": u.V[..., STILL], "duty": u.Q_R}[self.held]

    def rate_error(self, u: Unknowns) -> Array:
        """Zero when that unknown is as set."""
        return self.held_rate(u) - (self.jacket.duty(u) if self.jacket else self.rate)

    def wanted_draw(self, u: Unknowns, steered: Array, offset: float) -> Array:
        """The draw that a Hold asks for, before it is limited to what a valve can do.

        A Hold is a proportional controller, with a gain of 1/`offset`, on the mole fractions that
        are `steered`. It settles above its target by `offset` times the draw. With holdup,
        to fix the drum's composition outright would be a problem of index 3, which has no solution
        from a cold start.
        """
        assert self.hold is not None
        i, target = self.hold
        return (1 - offset) * actual_draw(u) + steered[:, i] - target

    def reflux_error(self, u: Unknowns, steered: Array, draw: Array, offset: float) -> Array:
        """Zero when the reflux is as set: R = L/D."""
        if self.hold is None:
            return u.D - draw * (u.D + u.L[:, DRUM])
        return actual_draw(u) - self.wanted_draw(u, steered, offset).clip(LEAST_DRAW, 1)
