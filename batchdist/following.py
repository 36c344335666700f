"""Following a recipe: one leg after another, with what happens between them."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import _checks as check
from . import diagnosis
from ._checks import Array
from .errors import BatchDistError, ConvergenceError, InputError
from .models import jumps
from .models.equations import Equations
from .models.layout import DRUM
from .recipe import Add, Step
from .results.assembly import EMPTY, Solution
from .results.run import Run
from .solvers.collocation import Element
from .solvers.guards import GUARDS
from .solvers.leg import Addition, Leg, Panel, Stepper, operation_of
from .solvers.marching import march
from .solvers.radau import Radau
from .solvers.two_point import TwoPoint
from .stops import Time


def follow(
    opening: Equations,
    method: Radau | TwoPoint,
    recipe: Sequence[Step | Add],
    done: Sequence[Leg] = (),
) -> list[Leg]:
    """Carry out a recipe, after the legs that are `done`, from `opening` and its pressure."""
    legs, steppers = list(done), dict[float | None, Stepper]()
    try:
        for item in recipe:
            if isinstance(item, Add):
                legs.append(_addition(item, opening, legs))
                continue
            P = item.pressure
            stepper = steppers[P] = steppers.get(P) or method.stepper(opening.at_pressure(P))
            equations = stepper.equations
            z = next_start(equations, opening, legs)
            diagnosis.check_purities(item, equations, z)
            operation = operation_of(item, equations)
            legs.append(leg := Leg(item, equations, operation, receivers_after(opening, legs)))
            march(stepper, leg, z)
            if isinstance(leg.stop, GUARDS):
                raise diagnosis.explain(leg)
    except BatchDistError as error:
        raise _with_run(error, opening, legs) from error.__cause__
    return legs


def next_start(equations: Equations, opening: Equations, legs: Sequence[Leg]) -> Array:
    """The unknowns after `legs`, brought to the pressure of `equations`."""
    before, z = (legs[-1].equations, legs[-1].last) if legs else (opening, opening.initial())
    if before.pressure[DRUM] == equations.pressure[DRUM]:
        return z
    z = z if legs else jumps.to_bubble_points(opening, z)
    return jumps.to_bubble_points(equations, z, jumps.enthalpy_held(before, z))


def receivers_after(opening: Equations, legs: Sequence[Leg]) -> dict[str, Array]:
    """The mol of each component in each receiver, after `legs`."""
    return legs[-1].receivers_at(legs[-1].last) if legs else dict(opening.start.receivers)


def _addition(add: Add, opening: Equations, legs: Sequence[Leg]) -> Leg:
    """The leg of no length in which liquid is tipped into the still."""
    equations, receivers = legs[-1].equations if legs else opening, receivers_after(opening, legs)
    if isinstance(add.amount, str):
        moles = receivers[add.amount]
        if moles.sum() < EMPTY * opening.start.still_amount:
            raise InputError(
                f"Add({add.amount!r}) finds that receiver empty. Nothing has been collected in it "
                "since the start, or since it was last tipped into the still."
            )
        receivers[add.amount] = 0 * moles
    else:
        assert add.composition is not None
        moles = add.amount * opening.mixture.fractions(add.composition)
    addition = Addition(add, moles, float(jumps.liquid_enthalpy(equations, moles, add.temperature)))
    if legs:
        z, step = legs[-1].last, legs[-1].step
        reflux = Panel(legs[-1], np.array([legs[-1].duration]), z[None]).reflux()[0]
        step = replace(step, reflux=reflux, feed=None, until=Time(0))
    else:  # nothing flows yet
        z = jumps.to_bubble_points(opening, opening.initial())
        step = Step("idle", math.inf, boilup=1, pressure=opening.pressure[DRUM], until=Time(0))
    z = jumps.after_adding(equations, z, moles, addition.enthalpy)
    operation = operation_of(step, equations)
    return Leg(step, equations, operation, receivers, [Element.standstill(z)], addition=addition)


def outcome(opening: Equations, legs: Sequence[Leg]) -> Run:
    """The result of a recipe that ran to its end, if the model can vouch for it."""
    z = np.concatenate([leg.z for leg in legs])
    try:
        opening.check(z)
    except InputError as error:
        raise _with_run(error, opening, legs) from None
    if note := opening.backflow(np.concatenate([leg.z for leg in legs if not leg.addition])):
        check.warn(note)
    return Solution(opening, legs).run()


def _with_run(error: BatchDistError, opening: Equations, legs: Sequence[Leg]) -> BatchDistError:
    """The error, carrying the run so far. If that left its data earlier, that is the error."""
    kept: list[Leg] = []
    with warnings.catch_warnings(action="ignore"):
        try:
            for leg in legs:
                kept.append(replace(leg, elements=[], stop=None))
                for element in leg.elements:
                    opening.check(element.z)
                    kept[-1].elements.append(element)
                kept[-1].stop = leg.stop
        except InputError as earlier:
            error = earlier
    kept = [leg for leg in kept if leg.elements]
    if not all(leg.addition for leg in kept):
        error.run = Solution(opening, kept).run()
        if isinstance(error, ConvergenceError) and (note := opening.backflow(kept[-1].z)):
            error.args = (f"The run broke down after {error.run.time[-1]:.4g} h. {note}",)
    return error
