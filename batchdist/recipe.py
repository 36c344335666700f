"""A recipe is a list of steps, which say how to run the column and until when, and of additions."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from . import _checks as check
from .errors import InputError
from .stops import Collected, CutPurity, RefluxReaches, SteadyState, Stop

ROOM_TEMPERATURE = 298.15  # K


@dataclass(frozen=True)
class Hold:
    """A reflux that keeps the distillate at a mole `fraction` of `component`.

    The component should be the lightest one left.
    The reflux is whatever holds the vapour entering the condenser at that fraction. While even
    zero reflux gives something purer, the reflux is zero. A column with holdup that is not yet
    pure enough runs at almost total reflux until it is. If the reflux would have to rise past
    10,000, the run ends with an `InfeasibleError`. With holdup the reflux can overshoot as it comes
    on, and a step that ends on such a surge gives a warning.
    """

    component: str
    fraction: float

    def __post_init__(self) -> None:
        check.text("component", self.component)
        check.store(self, fraction=check.fraction("fraction", self.fraction))


@dataclass(frozen=True)
class Feed:
    """Liquid that flows into the still, or onto a tray, throughout a step.

    Parameters
    ----------
    composition : sequence or mapping
        Mole fractions, as for a `Charge`.
    rate : float, optional
        In mol/h. If left out, the feed makes up what the still loses: constant-level distillation.
    temperature : float
        In K, 25 °C by default. The stagewise model counts only latent heat, and ignores it.
    level : {"moles", "volume"}
        What a feed with no `rate` keeps as it was when the step began: the still's moles, or its
        litres. Those are of the pure liquids at 20 °C, added up. If reflux alone raises the volume,
        the feed stops until that has come down again.
    tray : int, optional
        The tray that is fed, counting from 1 at the top. By default the still is fed.

    Examples
    --------
    Replace A by B. The solvent needed is the same as the distillate collected.

    >>> import batchdist as bd
    >>> feed = bd.Feed({"B": 1})
    >>> swap = bd.Step("swap", 0, boilup=10, feed=feed, until=bd.StillFraction("A", 0.01))
    >>> mixture = bd.ConstantVolatility({"A": 4.0, "B": 1.0})
    >>> run = bd.simulate(mixture, bd.Column(0), bd.Charge(100, [1, 0]), swap, "stagewise")
    >>> print(run.added[-1].round(1), run.still_amount[-1].round(1))
    189.4 100.0
    """

    composition: Sequence[float] | Mapping[str, float]
    rate: float | None = None
    _: KW_ONLY
    temperature: float = ROOM_TEMPERATURE
    level: str = "moles"
    tray: int | None = None

    def __post_init__(self) -> None:
        check.choice("level", self.level, ("moles", "volume"))
        if self.level == "volume" and self.rate is not None:
            raise InputError(
                'A feed with level="volume" sets its own rate. Leave out the rate, or the level.'
            )
        if self.tray is not None:
            label = "The feed's tray, counting from the top,"
            check.store(self, tray=check.count(label, self.tray, 1, check.MAX_TRAYS))
        check.store(
            self,
            composition=check.composition("The feed's composition", self.composition),
            rate=None if self.rate is None else check.non_negative("The feed's rate", self.rate),
            temperature=check.temperature("The feed's temperature", self.temperature),
        )


@dataclass(frozen=True)
class Jacket:
    """A heating jacket or coil, to be given as a step's `duty`: Q = UA (temperature - T).

    So the duty falls as the still's temperature, T, rises. If the jacket can no longer keep the
    still boiling, the run ends with an `InfeasibleError`.

    Parameters
    ----------
    UA : float or function
        The heat-transfer coefficient times the wetted area, in kJ/(h K); 1 W/K is 3.6 of these.
        A function takes the litres in the still: those of the pure liquids at 20 °C, added up.
    temperature : float
        Of the steam or the oil, in K.

    Examples
    --------
    Water boils at 373 K, so it gets 100 × (403 - 373) kJ/h.

    >>> import batchdist as bd
    >>> boil = bd.Step("boil", 0, duty=bd.Jacket(UA=100, temperature=403.15), until=bd.Time(1))
    >>> water = bd.Mixture(["water"])
    >>> run = bd.simulate(water, bd.Column(0), bd.Charge(100, [1]), boil, "stagewise")
    >>> print(run.heat[-1].round(-2))
    3000.0
    """

    UA: float | Callable[[float], float]
    temperature: float

    def __post_init__(self) -> None:
        if not callable(self.UA):
            check.store(self, UA=check.positive("UA", self.UA))
        temperature = check.temperature("The jacket's temperature", self.temperature)
        check.store(self, temperature=temperature)


@dataclass(frozen=True)
class Add:
    """Tip liquid into the still, between two steps of a recipe.

    ``Add(50, {"water": 1})`` adds 50 mol of fresh liquid. ``Add("slop")`` empties that receiver
    into the still. The still is then brought to its new bubble point, with nothing boiled off and
    no time counted. The rigorous model counts the heat that this takes in `heat`, or the cooling
    in `heat_removed`.

    Parameters
    ----------
    amount : float or str
        The mol of fresh liquid, or the name of a receiver.
    composition : sequence or mapping
        The mole fractions of fresh liquid, as for a `Charge`.
    temperature : float
        Of the liquid, in K. By default it is at 25 °C, even if it comes from a receiver.
    """

    amount: float | str
    composition: Sequence[float] | Mapping[str, float] | None = None
    _: KW_ONLY
    temperature: float = ROOM_TEMPERATURE

    def __post_init__(self) -> None:
        if isinstance(self.amount, str) != (self.composition is None):
            raise InputError(
                "Add takes an amount and its composition, as in Add(50, {'water': 1}), or the name "
                f"of a receiver alone, as in Add('slop'). You gave {self.amount!r} and "
                f"{'no composition' if self.composition is None else repr(self.composition)}."
            )
        if self.composition is not None:
            check.store(
                self,
                amount=check.positive("The amount to add", self.amount),
                composition=check.composition("The composition to add", self.composition),
            )
        check.store(self, temperature=check.temperature("temperature", self.temperature))


@dataclass(frozen=True)
class Step:
    """One period of a batch.

    Parameters
    ----------
    name : str
        The receiver that the distillate goes to. Steps of one name fill one receiver.
    reflux : float, function or Hold
        The molar ratio L/D; ``math.inf`` is total reflux. A function takes the hours since the
        step began, and may jump. It is sampled 2,000 times in the time it would take to boil the
        still dry, so give any shorter pulse a step of its own.
    distillate_rate, boilup, duty : float
        Give one: the distillate drawn (mol/h), the vapour leaving the still (mol/h), or the heat
        supplied to the still (kJ/h). The duty may be a `Jacket`.
    until : stop or list of stops
        The step ends at the first one met. Times and amounts count from the start of the step.
    feed : Feed, optional
        Liquid that flows into the still, or onto a tray.
    pressure : float, optional
        In kPa, in place of the column's, for this step alone. When the pressure changes, every
        stage is brought to its new bubble point, with nothing boiled off and no time counted. The
        rigorous model counts that sensible heat: in `heat` if the liquid must be warmed, and in
        `heat_removed` if it must be cooled.
    """

    name: str
    reflux: float | Callable[[float], float] | Hold
    _: KW_ONLY
    distillate_rate: float | None = None
    boilup: float | None = None
    duty: float | Jacket | None = None
    until: Stop | Sequence[Stop]
    feed: Feed | None = None
    pressure: float | None = None

    def __post_init__(self) -> None:
        check.text("name", self.name)
        if not isinstance(self.reflux, Hold) and not callable(self.reflux):
            check.store(self, reflux=check.non_negative("reflux", self.reflux, infinite=True))
        held, rate = self.held
        check.store(self, **{held: rate})
        if self.feed is not None:
            check.instance("feed", self.feed, Feed)
        if self.pressure is not None:
            check.store(self, pressure=check.pressure("pressure", self.pressure))
        if isinstance(self.until, list):
            check.store(self, until=tuple(self.until))
        if not self.stops or not all(isinstance(stop, Stop) for stop in self.stops):
            raise InputError(
                "until must be a stop, such as Time(1.5) or Collected(45), or a list of stops, "
                f"not {self.until!r}."
            )
        if self.reflux == math.inf and self.distillate_rate is not None:
            raise InputError(
                f"Step {self.name!r} is at total reflux, so it draws no distillate. "
                "Give boilup or duty in place of distillate_rate."
            )
        reasons = [self._why_never(stop) for stop in self.stops]
        if all(reasons):
            raise InputError(
                f"In step {self.name!r}, until={self.stops[0]} can never be met: {reasons[0]}."
            )

    @property
    def held(self) -> tuple[str, Any]:
        """The name and value of the rate that this step holds. A duty may be a `Jacket`."""
        name, value = check.one_rate(
            distillate_rate=self.distillate_rate, boilup=self.boilup, duty=self.duty
        )
        if not isinstance(value, Jacket):
            return name, check.positive(name, value)
        if name != "duty":
            raise InputError(f"A Jacket supplies heat, so give it as duty, and not as {name}.")
        return name, value

    @property
    def stops(self) -> tuple[Stop, ...]:
        """The stops in `until`, as a tuple."""
        return tuple(self.until) if isinstance(self.until, Sequence) else (self.until,)

    def _why_never(self, stop: Stop) -> str:
        """Why `stop` cannot end this step, where that is plain without running it."""
        if isinstance(stop, SteadyState) and self.feed and self.feed.rate != 0:
            return "a feed at a set rate keeps the still changing" if self.feed.rate else ""
        if not isinstance(self.reflux, float):
            return ""
        if self.reflux == math.inf and isinstance(stop, Collected | CutPurity):
            return "total reflux draws no distillate. Use Time or SteadyState, or a finite reflux"
        if self.reflux < math.inf and isinstance(stop, SteadyState):
            return "a batch that draws product never settles. Use reflux=math.inf, or another stop"
        if isinstance(stop, RefluxReaches) and self.reflux < stop.reflux:
            return f"the reflux stays at {self.reflux:g}. Use a Hold or a function of time"
        return ""
