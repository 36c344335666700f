"""The goals: all that a plan must meet, and that a column may be unable to.

Each goal keeps one reading of the batch at or below a limit. So a purity is stated by its impurity,
and a recovery by what is lost. Their order is the order in which the search tries to meet them,
and the first that it cannot meet is the one that the user is told of:

1. the boil-up in each interval, which less reflux puts right;
2. each vessel's purity, and its limits on named impurities;
3. the recoveries;
4. the still's temperature, and the time.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..models.layout import STILL
from .cuts import Product, Residue
from .task import Task

KELVINS = 30  # that count as the whole of a limit on temperature, whose zero means nothing


class Goal(NamedTuple):
    """One goal. It has (`most` - reading)/`scale` to spare."""

    name: str  # as `Plan.binding` has it
    words: str  # for the best that the reading can do, in a refusal
    most: float
    scale: float
    is_fraction: bool = False
    is_floor: bool = False  # whether the user gave 1 - `most`, as a least value
    vessel: int | None = None
    unit: str = ""

    def as_given(self, reading: float) -> float:
        return float(1 - reading if self.is_floor else reading)


class Ceiling(NamedTuple):
    """An unknown of the model, whose highest value over some intervals is a goal's reading."""

    unknown: int
    intervals: range


class Goals:
    """The goals of a task. Those of step 2 are its *limits*."""

    def __init__(self, task: Task, intervals: int) -> None:
        self.task = task
        self.listed: list[Goal] = []
        self.ceilings: list[Ceiling] = []
        position = task.equations.layout.position
        if most := task.max_boilup:
            goal = Goal("max_boilup", "the boil-up is at least", most, most, unit=" mol/h")
            # One for each interval: it binds in many at once, where their maximum has a corner.
            self.listed += [goal] * intervals
            self.ceilings += [Ceiling(position.V[STILL], range(k, k + 1)) for k in range(intervals)]
        self.n_boilups = len(self.listed)
        self._add_limits()
        self._add_recoveries()
        if most := task.max_still_temperature:
            words = "the still reaches at least"
            self.listed.append(Goal("max_still_temperature", words, most, KELVINS, unit=" K"))
            self.ceilings.append(Ceiling(position.T[STILL], range(intervals)))
        if most := task.max_time:
            self.listed.append(Goal("max_time", "the cuts take at least", most, most, unit=" h"))
        self.most = np.array([goal.most for goal in self.listed])
        self.scale = np.array([goal.scale for goal in self.listed])

    def _add_limits(self) -> None:
        task = self.task
        mixture = task.equations.mixture
        only = np.eye(len(mixture.names))
        limits: list[Goal] = []
        counted = []
        self.purity_of = {}  # by vessel, its purity's place among the limits
        for k, vessel in enumerate(task.vessels):
            if not isinstance(vessel, Product | Residue):
                continue
            name = vessel.name if isinstance(vessel, Product) else "residue"
            where = f"cut {name!r}" if isinstance(vessel, Product) else "the still"
            self.purity_of[k] = len(limits)
            words = f"the best purity of {vessel.component} in {where} is"
            most = 1 - vessel.purity
            limits.append(Goal(f"{name} purity", words, most, most, True, True, k))
            counted.append(1 - only[mixture.index(vessel.component)])
            for impurity, most in vessel.limits.items():
                words = f"the least {impurity} in {where} is"
                limits.append(Goal(f"{impurity} in {name}", words, most, most, True, False, k))
                counted.append(only[mixture.index(impurity)])
        self.listed += limits
        self.vessel_of = np.array([limit.vessel for limit in limits])
        #: [limit, component]: the quantity that a mol counts for against the limit
        self.counted = counted * task.measure[self.vessel_of]
        self.allowed = np.array([limit.most for limit in limits])
        self.strictest = self.allowed.min()

    def _add_recoveries(self) -> None:
        task = self.task
        self.recovered = []  # for each recovery: its vessel, and the quantity that is all of it
        for k, cut in enumerate(task.cuts):
            if isinstance(cut, Product) and cut.recovery:
                words = f"the best recovery of {cut.component} in cut {cut.name!r} is"
                most = 1 - cut.recovery
                self.listed.append(Goal(f"{cut.name} recovery", words, most, most, True, True, k))
                i = task.equations.mixture.index(cut.component)
                self.recovered.append((k, task.in_batch[i] * task.measure[k, i]))

    def readings(self, impurities: Array, collected: Array, peaks: Array, time: Array) -> Array:
        """The reading of each goal, [policy, goal]."""
        lost = [
            1 - collected[:, k] * (1 - impurities[:, self.purity_of[k]]) / whole
            for k, whole in self.recovered
        ]
        boilups = peaks[:, : self.n_boilups]
        temperature = peaks[:, self.n_boilups :]
        times = [time] if self.task.max_time else []
        return np.column_stack([boilups, impurities, *lost, temperature, *times])
