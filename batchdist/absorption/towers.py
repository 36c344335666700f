"""Counter-current absorbers and strippers: the questions that one can ask of a balance."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .. import _checks as check
from ..errors import InfeasibleError, InputError
from ..properties.curve import EquilibriumCurve
from . import _diagrams, packed, plausibility, pure_gas, stages
from ._ratios import checked_curve, composition, magnitude, ratio, saturated
from .balance import Balance
from .films import chord
from .packed import PackedBed
from .pinch import minimum_gas, minimum_solvent
from .stages import Staircase
from .transfer import Coefficient, Transfer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Tower(Balance):
    """What the kinds of tower share."""

    @property
    def absorption_factor(self) -> float:
        """A = L / (m V), as the geometric mean of its values at the top and the bottom.

        On a curve, m is the slope of the chord from x_in to x_out. On one given in ratios, A is
        L' / (m V'), with the chord in ratios. With no back-pressure it is infinite.
        The stripping factor is 1 / A.
        """
        if self.curve.y_range[1] == 0:
            return math.inf
        m = chord(self.curve, self.x_in, self.x_out)
        if m == 0:
            raise InputError("The equilibrium curve is flat here, so L / (m V) has no value.")
        if self.curve.basis == "ratio":
            for x in (self.x_in, self.x_out):
                m *= (1 - x) / (1 - self.curve.y(x))
            return self.solvent / self.inert_gas / m
        top = (1 - self.y_out) / (1 - self.x_in)
        bottom = (1 - self.y_in) / (1 - self.x_out)
        return self.solvent / self.inert_gas * math.sqrt(top * bottom) / m

    def stages(self, efficiency: float = 1.0, *, overall_efficiency: float = 1.0) -> float:
        """The number of equilibrium stages, stepped from the top. `staircase` gives the steps.

        The last one counts as the fraction of its change in x that is needed. With a Murphree
        vapour `efficiency`, or an `overall_efficiency`, it counts real trays: round it up.
        """
        E_O = stages.checked_overall(overall_efficiency, efficiency)
        return self.staircase(efficiency).stages / E_O

    def staircase(self, efficiency: float = 1.0) -> Staircase:
        """The streams that leave each stage, for a Murphree vapour `efficiency`."""
        return stages.staircase(self, efficiency)

    def kremser_stages(self, efficiency: float = 1.0, *, overall_efficiency: float = 1.0) -> float:
        """The number of stages by `kremser`, with this tower's `absorption_factor`.

        It is exact for equilibrium stages on Y = m X, and good where both lines are nearly
        straight. `stages` needs no such thing.
        """
        E_O = stages.checked_overall(overall_efficiency, efficiency)
        A = self.absorption_factor
        if self.absorbing:
            ends = self.y_in, self.y_out, self.curve.y(self.x_in)
            factor = {"absorption_factor": A}
        else:
            ends = self.x_in, self.x_out, self.curve.x(self.y_in)
            factor = {"stripping_factor": 1 / A}
        inlet, outlet, best = map(ratio, ends) if self.curve.basis == "ratio" else ends
        try:
            remaining = (outlet - best) / (inlet - best)
            return stages.kremser(remaining, efficiency=efficiency, **factor) / E_O
        except InfeasibleError:
            raise InputError(
                "This tower works, but its lines are too curved for Kremser's equation: "
                "the straight lines that stand in for them cross. Use stages()."
            ) from None

    def transfer_units(self, basis: str, method: str = "integral") -> float:
        """The number of transfer units (NTU), which needs no area or coefficient.

        `basis` is ``"overall-gas"`` for N_OG, or ``"overall-liquid"`` for N_OL. `method` is as for
        `packed_height`.

        Examples
        --------
        >>> tower = Absorber(EquilibriumCurve.linear(0), 1, 1, y_in=1e-4, y_out=1e-6)
        >>> round(tower.transfer_units("overall-gas"), 3)  # ln(100)
        4.605
        """
        return self._bed({"HTU": 1, "basis": basis}, method)[0].transfer_units

    def packed_height(
        self,
        area: float | None = None,
        kya: Coefficient | None = None,
        kxa: Coefficient | None = None,
        *,
        Kya: Coefficient | None = None,
        Kxa: Coefficient | None = None,
        kGa: Coefficient | None = None,
        KGa: Coefficient | None = None,
        pressure: float | None = None,
        kLa: Coefficient | None = None,
        KLa: Coefficient | None = None,
        molar_density: float | None = None,
        HTU: float | None = None,
        method: str = "integral",
        basis: str | None = None,
    ) -> PackedBed:
        """The height of packing for this separation, as derived in the chapter "Packed towers".

        Give the area with two film coefficients or one overall coefficient, or give `HTU` alone.
        On the gas film, with log means between the bulk and the interface::

            Z = integral of  V / (k'_y a S)  *  (1 - y)_lm dy / [(1 - y) (y - y_i)]

        Parameters
        ----------
        area : float
            Cross-section S of the empty tower, m2.
        kya, kxa : float or callable
            The film coefficients k'_y a and k'_x a, per m3 of packing, in the amount and time
            units of the flows. Each is a number, or a function ``f(V, L)`` of the total molar
            flows of gas and liquid at a level.
        Kya, Kxa : float or callable
            One overall coefficient, K'_y a or K'_x a, in place of the two film coefficients.
        kGa, KGa : float or callable
            In place of `kya` or `Kya`, per unit of partial pressure: k'_y a = k_G a P.
        pressure : float
            The total pressure P for those, in kPa if they are per kPa.
        kLa, KLa : float or callable
            In place of `kxa` or `Kxa`, per unit of concentration, so in 1/time: k'_x a = k_L a c.
        molar_density : float
            The liquid's total concentration c for those, such as 55.4 kmol/m3 for water.
        HTU : float
            The height of an overall transfer unit, H_OG or H_OL as `basis` says, m.
        method : {"integral", "log-mean"}
            ``"log-mean"`` is the dilute form: the mean height of a transfer unit at the two ends,
            times the change in composition over the log mean of the end driving forces. Each
            end's HTU is worked out from the total flow there, solute included.
        basis : {"gas", "liquid", "overall-gas", "overall-liquid"}, optional
            The driving force in which transfer units are counted: N_G, N_L, N_OG or N_OL. It is
            ``"gas"`` by default, or that of the overall coefficient. The integral gives the same
            height on each. With `HTU` it has no default.

        Warns
        -----
        UserWarning
            If the lesser of H_OG and H_OL is outside 0.01 to 20 m, or the bed is over 200 m high.
            The usual cause is flows per hour with coefficients per second, or the reverse.
        """
        given = {"kya": kya, "kxa": kxa, "Kya": Kya, "Kxa": Kxa}
        given |= {"kGa": kGa, "KGa": KGa, "kLa": kLa, "KLa": KLa}
        others = {"area": area, "basis": basis, "HTU": HTU}
        factors = {"pressure": pressure, "molar_density": molar_density}
        bed, transfer = self._bed({**given, **others, **factors}, method)
        plausibility.question(self, transfer, bed.height)
        return bed

    def _bed(self, arguments: dict[str, Any], method: str) -> tuple[PackedBed, Transfer]:
        transfer = Transfer.checked(**arguments)
        return packed.design(self, transfer, method), transfer

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the operating diagram: the equilibrium curve and the operating line."""
        return _diagrams.operating(self, ax)


@dataclass(frozen=True)
class Absorber(Tower):
    """A counter-current tower in which a solvent takes solute out of a gas.

    Parameters
    ----------
    curve : EquilibriumCurve
    inert_gas, solvent : float
        The solute-free molar flows V' and L', in one unit.
    y_in, y_out : float
        Mole fractions of solute in the gas that enters (bottom) and leaves (top). For a gas that
        is all solute, see `PureGasAbsorber`.
    x_in : float
        Mole fraction of solute in the solvent that enters (top).

    Attributes
    ----------
    x_out : float
        Mole fraction of solute in the liquid that leaves (bottom).

    Raises
    ------
    InfeasibleError
        If no height would do. Its `limit` is the minimum solvent, or the leanest gas that the
        entering solvent allows.

    Examples
    --------
    >>> curve = EquilibriumCurve.linear(1.186)
    >>> tower = Absorber(curve, 13.65 / 3600, 45.36 / 3600, y_in=0.026, y_out=0.005)
    >>> round(tower.x_out, 5), round(tower.stages(), 2)
    (0.00648, 1.2)
    >>> round(tower.packed_height(area=0.186, kya=0.0378, kxa=0.0616).height, 2)
    1.94
    """

    curve: EquilibriumCurve
    inert_gas: float
    solvent: float
    y_in: float
    y_out: float
    x_in: float = 0.0
    x_out: float = field(init=False)
    absorbing = True

    def __post_init__(self) -> None:
        composition("y_in", self.y_in)  # first, since a pure gas has inert_gas = 0 too
        self._close_balance(self.y_in, self.y_out, self.x_in)

    @property
    def minimum_solvent(self) -> float:
        """The solvent flow at which this separation pinches, at an end or at a tangent."""
        return minimum_solvent(self.curve, self.inert_gas, self.y_in, self.y_out, self.x_in)


@dataclass(frozen=True)
class Stripper(Tower):
    """A counter-current tower in which a gas takes solute out of a liquid.

    It has the methods and properties of an `Absorber`, with `minimum_gas` for `minimum_solvent`.

    Parameters
    ----------
    curve : EquilibriumCurve
    inert_gas, solvent : float
        The solute-free molar flows V' and L', in one unit.
    x_in, x_out : float
        Mole fractions of solute in the liquid that enters (top) and leaves (bottom).
    y_in : float
        Mole fraction of solute in the gas that enters (bottom).

    Attributes
    ----------
    y_out : float
        Mole fraction of solute in the gas that leaves (top).

    Raises
    ------
    InfeasibleError
        If no height would do. Its `limit` is the minimum gas, or the leanest liquid that the
        entering gas allows.

    Examples
    --------
    >>> tower = Stripper(EquilibriumCurve.linear(20), 10, 100, x_in=1e-4, x_out=1e-5)
    >>> round(tower.y_out, 4), round(tower.kremser_stages(), 2)
    (0.0009, 2.46)
    """

    curve: EquilibriumCurve
    inert_gas: float
    solvent: float
    x_in: float
    x_out: float
    y_in: float = 0.0
    y_out: float = field(init=False)
    absorbing = False

    def __post_init__(self) -> None:
        self._close_balance(self.x_in, self.x_out, self.y_in)

    @property
    def minimum_gas(self) -> float:
        """The flow of inert gas at which this separation pinches, at an end or at a tangent."""
        return minimum_gas(self.curve, self.solvent, self.x_in, self.x_out, self.y_in)


@dataclass(frozen=True)
class PureGasAbsorber(Tower):
    """A tower in which a solvent takes up a gas that is the solute alone.

    The gas stays pure, so `y_in` and `y_out` are 1, `inert_gas` is 0, and the liquid's outlet is
    what is specified. There is no gas film, so `packed_height` needs only the liquid's coefficient,
    or its HTU. A coefficient that is a function of the flows is called with V = 0.

    Parameters
    ----------
    curve : EquilibriumCurve
        It must reach y = 1, at the gas's solubility x*.
    solvent : float
        The solute-free molar flow L'.
    x_out, x_in : float
        Mole fractions of solute in the liquid that leaves (bottom) and enters (top).

    Raises
    ------
    InfeasibleError
        If `x_out` is not below the solubility, which is its `limit`.

    Examples
    --------
    Water is brought to 90% of saturation, which takes ln(10) transfer units:

    >>> tower = PureGasAbsorber(EquilibriumCurve.henry(1640, 1), solvent=555, x_out=0.9 / 1640)
    >>> round(tower.packed_height(HTU=2).height, 1), round(tower.transferred, 3)
    (4.6, 0.305)
    """

    curve: EquilibriumCurve
    solvent: float
    x_out: float
    x_in: float = 0.0
    inert_gas = 0.0
    y_in = 1.0
    y_out = 1.0
    absorbing = True

    def __post_init__(self) -> None:
        x_star = saturated(checked_curve(self.curve))
        x_in = composition("x_in", self.x_in)
        x_out = composition("x_out", self.x_out)
        if x_out <= x_in:
            raise InputError(f"x_out ({x_out:g}) must be above x_in ({x_in:g}).")
        if x_out >= x_star:
            raise InfeasibleError(
                f"No tower reaches x_out = {x_out:.6g}: the pure gas saturates the liquid at "
                f"x = {x_star:.6g}. Ask for less, or raise the pressure.",
                x_star,
            )
        check.store(self, solvent=magnitude("solvent", self.solvent), x_in=x_in, x_out=x_out)

    @property
    def transferred(self) -> float:
        """The flow of gas that dissolves, in the unit of the solvent's."""
        return self.solvent * (ratio(self.x_out) - ratio(self.x_in))

    @property
    def recovery(self) -> float:
        """Refused: it depends on how much gas is fed."""
        raise InputError("The recovery of a pure gas is `transferred`, over the gas that you feed.")

    @property
    def absorption_factor(self) -> float:
        """Refused, and so is `kremser_stages`."""
        raise InputError(
            "The flow of a pure gas plays no part, so it has no absorption factor, and Kremser's "
            "equation does not apply. Use stages() or packed_height()."
        )

    def staircase(self, efficiency: float = 1.0) -> Staircase:
        """One equilibrium stage saturates the liquid, so a part of one is enough."""
        if stages.checked_efficiency(efficiency) < 1:
            raise InputError(pure_gas.NO_MURPHREE)
        return super().staircase()

    def _bed(self, arguments: dict[str, Any], method: str) -> tuple[PackedBed, Transfer]:
        transfer = pure_gas.liquid_film(arguments)
        return pure_gas.design(self, transfer, method), transfer
