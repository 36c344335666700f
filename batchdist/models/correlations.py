"""The relations that the shortcut model is built from: the paper's (1), (2), (3) and (5).

They are derived in :ref:`ch-shortcut`. Underwood's method in its usual form, for any feed, and
Molokanov's fit are here for comparison. None of these functions checks its arguments.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._checks import Array

# Liddle's first two pieces miss each other by 7e-5 at the printed X = 0.01. They cross here.
_FIRST_JOIN = np.roots([18.5715 - 0.591422, 0.545827 - 1, 0.002743]).min()


def minimum_stages(top: ArrayLike, bottom: ArrayLike, alpha: ArrayLike) -> Array:
    r"""The equilibrium stages that a split needs at total reflux: the paper's (1).

    .. math:: N_{\min} = \frac{\ln[(x_{lk}/x_{hk})_D / (x_{lk}/x_{hk})_W]}{\ln \alpha}

    `top` and `bottom` are the ratios of light key to heavy key in the distillate and in the still,
    and `alpha` is the light key's volatility over the heavy key's. The still counts as a stage.

    Examples
    --------
    >>> print(round(minimum_stages(0.8 / 0.2, 0.5 / 0.5, 2), 6))
    2.0
    """
    return np.log(np.divide(top, bottom)) / np.log(alpha)


def fenske(x_still: ArrayLike, alpha: ArrayLike, minimum_stages: ArrayLike) -> Array:
    r"""The distillate that `minimum_stages` give at total reflux: the paper's (1), rearranged.

    .. math:: x_{D,i} = \frac{\alpha_i^{N_{\min}} x_{W,i}}{\sum_k \alpha_k^{N_{\min}} x_{W,k}}

    Examples
    --------
    >>> fenske([0.5, 0.5], [2, 1], 2)
    array([0.8, 0.2])
    """
    enriched = np.asarray(x_still) * np.asarray(alpha) ** np.asarray(minimum_stages)[..., None]
    return enriched / enriched.sum(axis=-1, keepdims=True)


def underwood(enrichment: ArrayLike, alpha: ArrayLike, minimum_stages: ArrayLike) -> Array:
    r"""Minimum reflux of a rectifier that is pinched at the still: Underwood's class 1.

    These are the pinch balances behind the paper's (2), for two keys whose split is given by (1):

    .. math:: R_{\min} = \frac{x_{D,lk}}{x_{W,lk}} \, \frac{1 - \alpha^{1 - N_{\min}}}{\alpha - 1}

    `enrichment` is the first ratio, and `alpha` is the light key's volatility over the heavy key's.

    Examples
    --------
    >>> print(round(underwood(0.8 / 0.5, 2, 2), 6))
    0.8
    """
    a = np.log(alpha)
    a = np.where(np.abs(a) < 1e-12, 1e-12, a)  # the ratio below has a limit at alpha = 1
    return -np.asarray(enrichment) * np.expm1((1 - np.asarray(minimum_stages)) * a) / np.expm1(a)


def underwood_weights(x_heavy: ArrayLike, alpha: ArrayLike, key_alpha: ArrayLike) -> Array:
    r"""The weights that turn `underwood` into Underwood's method with the root between the keys.

    For Fenske's distillate, that method's minimum reflux is a weighted mean of the values that
    `underwood` gives for the light key paired with each heavier component. The weights are

    .. math:: w_i = \frac{x_{W,i} \, (\alpha_{lk,i} - 1)}{\alpha_{lk,i} - \alpha_{lk} / \theta}

    and Underwood's equation for :math:`\theta` says that they sum to 1. Unlike the usual form, this
    one stays finite when a key runs out or the keys are equally volatile.

    `x_heavy` has the still's mole fractions of the heavier components, `alpha` the light key's
    volatility over each of theirs, and `key_alpha` its volatility over the heavy key's. A component
    that lies between the keys is weighted as if it were the heavy key.

    Examples
    --------
    >>> underwood_weights([0.3, 0.4], [2, 4], key_alpha=2).round(4)
    array([0.532, 0.468])
    """
    key = np.maximum(np.asarray(key_alpha)[..., None] - 1, 1e-12)
    beyond = np.maximum(np.asarray(alpha) - 1 - key, 0)
    top = (np.asarray(x_heavy) + 1e-30) * (key + beyond)
    # The unknown is the distance from the heavy key's pole. No weight exceeds 1, which bounds it
    # below, and 1/total is concave in it. So Newton's method climbs to the root without overshoot.
    distance = (top - beyond).max(axis=-1, keepdims=True)
    for _ in range(100):
        bottom = beyond + distance
        weights = top / bottom
        total = weights.sum(axis=-1, keepdims=True)
        distance = distance + total * (total - 1) / (weights / bottom).sum(axis=-1, keepdims=True)
        if not total.max() > 1 + 1e-8:
            break
    return top / (beyond + distance)


def underwood_continuous(
    x_feed: ArrayLike, x_distillate: ArrayLike, alpha: ArrayLike, light_key: int, q: float = 1.0
) -> float:
    r"""Minimum reflux of a continuous column, by Underwood's method.

    .. math::
        \sum_i \frac{\alpha_i x_{F,i}}{\alpha_i - \theta} = 1 - q, \qquad
        R_{\min} + 1 = \sum_i \frac{\alpha_i x_{D,i}}{\alpha_i - \theta}

    The root lies between the volatilities of component number `light_key` and of the next less
    volatile one, which is the heavy key. Both must be in the feed, of which the fraction `q` is
    liquid. For two components and ``q=1`` the pinch is at the feed, and this equals `underwood`.

    Examples
    --------
    >>> round(underwood_continuous([0.5, 0.5], [0.8, 0.2], [2, 1], light_key=0), 6)
    0.8
    """
    a = np.asarray(alpha, dtype=float)

    def total(x: ArrayLike, theta: float) -> float:
        return float(np.sum(a * np.asarray(x) / (a - theta)))

    light = a[light_key]
    heavy = a[a < a[light_key]].max()
    between = np.nextafter([heavy, light], [light, heavy])  # just inside the two poles
    theta = brentq(lambda theta: total(x_feed, theta) - (1 - q), *between, xtol=1e-300)
    return total(x_distillate, theta) - 1


def gilliland(X: ArrayLike) -> Array:
    r"""Gilliland's correlation in Liddle's three pieces: the paper's (3).

    It gives :math:`Y = (N_e - N_{\min})/(N_e + 1)` from :math:`X = (R - R_{\min})/(R + 1)`.

    Examples
    --------
    >>> gilliland([0, 0.5, 1]).round(4)
    array([1.    , 0.2556, 0.    ])
    """
    X = np.asarray(X)
    first = X < _FIRST_JOIN
    middle = 0.545827 - 0.591422 * X + 0.002743 / np.where(first, 1, X)
    return np.where(first, 1 - 18.5715 * X, np.where(X < 0.9, middle, 0.16595 * (1 - X)))


def inverse_gilliland(Y: Array) -> Array:
    """The X at which `gilliland` gives `Y`. Its middle piece is a quadratic equation in X."""
    b = 0.545827 - Y
    middle = (b + np.sqrt(b * b + 4 * 0.591422 * 0.002743)) / (2 * 0.591422)
    first = (1 - Y) / 18.5715
    return np.where(first < _FIRST_JOIN, first, np.maximum(middle, 1 - Y / 0.16595))


def molokanov(X: ArrayLike) -> Array:
    r"""Gilliland's correlation in Molokanov's form, for X above 0. X and Y are as in `gilliland`.

    .. math:: Y = 1 - \exp\left[\frac{1 + 54.4 X}{11 + 117.2 X} \, \frac{X - 1}{\sqrt{X}}\right]

    Examples
    --------
    >>> molokanov([0.5, 1]).round(4)
    array([0.2491, 0.    ])
    """
    X = np.asarray(X)
    return 1 - np.exp((1 + 54.4 * X) / (11 + 117.2 * X) * (X - 1) / np.sqrt(X))


def still_update(x_still: ArrayLike, x_distillate: ArrayLike, key: int, change: float) -> Array:
    r"""The still after its fraction of component `key` changes by `change`: the paper's (5).

    .. math::
        x_{W,i}^{\mathrm{new}} = x_{W,i} \exp\left[
            \frac{x_{D,i}/x_{W,i} - 1}{x_{D,lk} - x_{W,lk}} \, \Delta x_{W,lk} \right]

    It is one explicit step, and the fractions that it returns do not quite sum to 1. `simulate`
    integrates the balance that this step approximates, and controls the error.

    Examples
    --------
    >>> still_update([0.5, 0.5], [0.8, 0.2], key=0, change=-0.01).round(4)
    array([0.4901, 0.5101])
    """
    x_W = np.asarray(x_still, dtype=float)
    x_D = np.asarray(x_distillate, dtype=float)
    enrichment = np.divide(x_D, x_W, out=np.zeros_like(x_W), where=x_W > 0)
    return x_W * np.exp((enrichment - 1) / (x_D[key] - x_W[key]) * change)
