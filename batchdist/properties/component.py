"""A pure component: its vapour pressure and enthalpies."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from ..data import database
from ..errors import InputError
from . import antoine as conventions
from .antoine import ATMOSPHERE

NO_VAPOUR = (-np.inf, 0.0, 0.0)  # Antoine constants for a vapour pressure of 0
T_DATUM = 298.15  # K: the enthalpy polynomials are in u = (T - T_DATUM) / 100


@dataclass(frozen=True)
class Component:
    r"""The constants of one pure compound.

    .. math::

        \ln (p^{\mathrm{sat}}/\mathrm{kPa}) = A - \frac{B}{T + C}

    .. math::

        h \text{ or } H = a_0 + a_1 \vartheta + a_2 \vartheta^2, \qquad
        \vartheta = \frac{T - 298.15}{100}

    Parameters
    ----------
    name : str
    antoine : (A, B, C)
        For the natural logarithm, kPa and K. If they disagree with the latent heat, a warning
        says for which other units they seem to be, and converts them.
    liquid_enthalpy, vapour_enthalpy : (a0, a1, a2)
        Of the saturated liquid and vapour, in kJ/mol, from any one datum. With a latent heat of
        40 kJ/mol at 298.15 K and heat capacities of 110 and 70 J/(mol K), they are
        ``(0, 11.0, 0)`` and ``(40, 7.0, 0)``.
    valid_range : (lowest, highest), optional
        The temperatures in K over which the constants hold. A `Mixture` warns well outside them.
    source : str, optional
        Where the constants came from.
    cas : str, optional
        The CAS number, by which a `Mixture` finds parameters for the component's pairs.
    molar_mass : float, optional
        In g/mol, for charges and cuts by mass.
    density : float, optional
        Of the liquid at 20 °C, in kg/m³, for charges by volume.
    associates : bool
        Whether its molecules pair up in the vapour, as those of carboxylic acids do.

    Examples
    --------
    >>> solvent = Component("solvent", (14.0, 2800.0, -45.0), (0, 19.0, 0), (32.0, 14.0, 0))
    >>> round(solvent.boiling_point(), 2), round(solvent.latent_heat(348.15), 2)
    (343.45, 29.5)
    """

    name: str
    antoine: tuple[float, float, float]
    liquid_enthalpy: tuple[float, float, float]
    vapour_enthalpy: tuple[float, float, float]
    valid_range: tuple[float, float] | None = None
    source: str = ""
    _: KW_ONLY
    cas: str | None = None
    molar_mass: float | None = None
    density: float | None = None
    associates: bool = False

    def __post_init__(self) -> None:
        check.text("name", self.name)
        for field in ("antoine",) * self.volatile + ("liquid_enthalpy", "vapour_enthalpy"):
            check.store(self, **{field: _numbers(f"{field} of {self.name}", vars(self)[field], 3)})
        self._check_extras()
        if not self.volatile:
            return
        A, B, C = self.antoine
        if B <= 0 or np.log(2000) >= A or C > 100 or conventions.boiling_point(self.antoine) <= 0:
            raise InputError(
                f"antoine of {self.name}, {self.antoine}, does not suit "
                "ln(p/kPa) = A - B/(T/K + C), where A is near 14, B is some thousands and C is "
                "near -50. From log10(p/mmHg) = a - b/(t/°C + c), take A = 2.302585 a - 2.015013, "
                "B = 2.302585 b and C = c - 273.15. From log10(p/bar) = a - b/(T/K + c), take "
                "A = 2.302585 a + 4.605170, B = 2.302585 b and C = c."
                f"{conventions.likely(self.antoine, self._latent, self._known_boiling_point())}"
            )
        T = self.boiling_point()
        if self.valid_range is not None:
            low, high = _numbers(f"valid_range of {self.name}", self.valid_range, 2)
            if not 0 < low < high:
                raise InputError(
                    f"valid_range of {self.name} must be (lowest, highest) in K, "
                    f"not {self.valid_range}."
                )
            check.store(self, valid_range=(low, high))
            T = min(max(T, low), high)
        if not 0 < (latent := self.latent_heat(T)) < 500:
            raise InputError(
                f"vapour_enthalpy less liquid_enthalpy gives {self.name} a latent heat of "
                f"{latent:.4g} at {T:.1f} K. It must be above 0 and in kJ/mol (water has 40.7)."
                f"{conventions.likely(self.antoine, self._latent, self._known_boiling_point())}"
            )
        known = self._known_boiling_point()
        if doubt := conventions.doubt(self.antoine, self._latent, T, known, self.associates):
            check.warn(f"The constants of {self.name} look wrong. {doubt}")

    @classmethod
    def non_volatile(
        cls,
        name: str,
        *,
        heat_capacity: float = 0.0,
        molar_mass: float | None = None,
        density: float | None = None,
    ) -> "Component":
        """A solute with no vapour pressure, such as a product, a heavy oil or a salt.

        It stays dissolved at any concentration. It dilutes the solvents, which raises their boiling
        point as Raoult's law says, but leaves their activity coefficients as they were.

        Each ion of a salt counts as a mole of solute. So 1 mol of NaCl is 2 mol in a `Charge`, and
        its `molar_mass` is 58.44 / 2. That holds for a dilute solution, and leaves out salting out.

        Parameters
        ----------
        name : str
        heat_capacity : float
            In J/(mol K). If left out, the solute's sensible heat is neglected.
        molar_mass, density : float, optional
            As for any component.

        Examples
        --------
        >>> from batchdist import Mixture
        >>> syrup = Mixture(["water", Component.non_volatile("sugar")])
        >>> point = syrup.bubble_point([0.9, 0.1])
        >>> round(point.temperature, 1), point.y
        (376.1, array([1., 0.]))
        """
        h = (0.0, check.non_negative("heat_capacity", heat_capacity) / 10, 0.0)
        return cls(name, NO_VAPOUR, h, h, molar_mass=molar_mass, density=density)

    @property
    def volatile(self) -> bool:
        """Whether it has a vapour pressure."""
        return not (isinstance(self.antoine, tuple) and self.antoine == NO_VAPOUR)

    def _check_extras(self) -> None:
        if self.cas is not None and not re.fullmatch(r"\d+-\d\d-\d", check.text("cas", self.cas)):
            raise InputError(f"cas must be a CAS number such as '64-17-5', not {self.cas!r}.")
        for field, least, unit in (("molar_mass", 1, "g/mol"), ("density", 25, "kg/m³")):
            if (given := vars(self)[field]) is not None:
                if (value := check.positive(f"{field} of {self.name}", given)) < least:
                    raise InputError(
                        f"{field} of {self.name} is in {unit}, and {value:g} is too small. "
                        f"Did you mean {1000 * value:g}?"
                    )
                check.store(self, **{field: value})
        if not isinstance(self.associates, bool | np.bool_):
            raise InputError(f"associates must be True or False, not {self.associates!r}.")

    def _known_boiling_point(self) -> float | None:
        """That of the bundled compound of this CAS number or name, if there is one."""
        rows = database.read("components")["components"]
        if row := rows.get(database.key(self.cas or self.name)):
            return conventions.boiling_point(row["antoine"])
        return None

    def _latent(self, T: float) -> float:
        """`latent_heat` at one unchecked temperature."""
        u = (T - T_DATUM) / 100
        both = zip(self.vapour_enthalpy, self.liquid_enthalpy, strict=True)
        return sum((H - h) * u**power for power, (H, h) in enumerate(both))

    def vapour_pressure(self, T: ArrayLike) -> Any:
        """The vapour pressure in kPa at `T` in K, a number or an array."""
        A, B, C = self.antoine
        return plain(np.exp(A - B / np.maximum(temperatures(T) + C, 1.0)))

    def boiling_point(self, pressure: float = ATMOSPHERE) -> float:
        """The temperature in K at which the vapour pressure equals `pressure` in kPa."""
        if not self.volatile:
            raise InputError(f"{self.name} is non-volatile, so it has no boiling point.")
        return float(conventions.boiling_point(self.antoine, check.pressure("pressure", pressure)))

    def enthalpies(self, T: ArrayLike) -> tuple[Any, Any]:
        """The enthalpies h of the liquid and H of the vapour, in kJ/mol, at `T` in K."""
        u = (temperatures(T) - T_DATUM) / 100
        h, H = (np.polyval(a[::-1], u) for a in (self.liquid_enthalpy, self.vapour_enthalpy))
        return plain(h), plain(H)

    def latent_heat(self, T: ArrayLike) -> Any:
        """The latent heat H - h in kJ/mol at `T` in K."""
        h, H = self.enthalpies(T)
        return H - h


def constants(mixture: Any, field: str) -> dict[str, float | None]:
    """Each component's `molar_mass` or `density`, by name; None where the mixture has none."""
    pure = {component.name: component for component in getattr(mixture, "components", ())}
    return {name: getattr(pure.get(name), field, None) for name in mixture.names}


def require(values: Mapping[str, float | None], name: str, field: str) -> float:
    """One of the `constants`, which must be known."""
    if (value := values.get(name)) is None:
        unit = {"molar_mass": "g/mol", "density": "kg/m³"}[field]
        raise InputError(
            f"The {field.replace('_', ' ')} of {name!r} is unknown. Use a Mixture (a "
            "ConstantVolatility or a BinaryMixture knows only moles), and give any Component of "
            f"your own {field}= in {unit}."
        )
    return value


def molar_masses(mixture: Any) -> Array:
    """The kg in a mol of each component."""
    M = constants(mixture, "molar_mass")
    return np.array([require(M, name, "molar_mass") for name in M]) / 1000


def molar_volumes(mixture: Any) -> Array:
    """The litres in a mol of each component, as a pure liquid at 20 °C."""
    density = constants(mixture, "density")
    return 1000 * molar_masses(mixture) / [require(density, name, "density") for name in density]


def temperatures(T: Any) -> Array:
    """Checked absolute temperatures, as an array."""
    try:
        array = np.asarray(T)
    except ValueError:  # rows of unequal length
        array = np.asarray(None)
    if array.dtype.kind not in "fiu" or not (np.isfinite(array) & (array > 0)).all():
        raise InputError(f"T must be a temperature in K, finite and above 0, not {T!r}.")
    return array.astype(float)


def plain(values: Any) -> Any:
    """A Python float in place of a lone NumPy number. An array stays as it is."""
    return values if np.ndim(values) else float(values)


def _numbers(name: str, values: Any, size: int) -> tuple[float, ...]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if not isinstance(values, list | tuple) or len(values) != size:
        raise InputError(f"{name} must be a list of {size} numbers, not {values!r}.")
    return tuple(check.number(f"Each number in {name}", value) for value in values)
