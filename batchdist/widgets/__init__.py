"""Sliders that work both on a static page and with a running kernel.

The environment variable ``BATCHDIST_SLIDERS`` says what :func:`slider` makes:

``live`` (the default)
    ipywidgets controls, which call ``draw`` at each move.
``frames``
    Plain HTML that holds every picture, drawn when the cell is run. The book's pages and its
    readers' notebooks use this, and so does a notebook without ipywidgets.
``check``
    As ``live``, after calling ``draw`` at every setting, so that a test meets any exception.
"""

import base64
import html
import io
import itertools
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources, util
from numbers import Real
from typing import Any

from .. import _checks
from ..errors import BatchDistError, InputError
from ..style import as_text

_MAX_FRAMES = 2000


@dataclass(frozen=True)
class _Control:
    label: str
    values: tuple[Any, ...]
    start: int

    @property
    def texts(self) -> list[str]:
        """The values as the reader sees them."""
        return ["∞" if text == "inf" else text for text in map(as_text, self.values)]


@dataclass(frozen=True, repr=False)
class _Page:
    markup: str
    alt: str

    def __repr__(self) -> str:
        return f"Slider: {self.alt}"

    def _repr_html_(self) -> str:
        return self.markup


def slider(
    draw: Callable[..., Any],
    values: Iterable[Any] | Mapping[str, Iterable[Any]],
    *,
    alt: str,
    label: str | None = None,
    start: Any = None,
) -> Any:
    """A figure that the reader changes with one or more sliders. Make it a cell's last line.

    Parameters
    ----------
    draw : callable
        Takes one value for each slider. Returns a Matplotlib figure, a
        :func:`~batchdist.style.table`, a sentence, or a tuple of these. If it raises a
        :class:`~batchdist.BatchDistError`, the message is shown instead.
    values : iterable, or dict of iterables
        The settings of one slider, or ``{label: settings}`` for several.
    alt : str
        What the figure shows, for a reader who cannot see it.
    label : str, optional
        The name and unit of a single slider.
    start : optional
        The first setting shown, or a tuple with one for each slider. A number selects the nearest
        setting. The default is the first of each.

    Returns
    -------
    object
        Something for a notebook to display.

    Examples
    --------
    >>> def draw(R):
    ...     return f"L/V = {R / (R + 1):.2f}"
    >>> figure = slider(draw, [1, 2, 4], label="Reflux ratio", alt="The operating line's slope")
    """
    if not callable(draw):
        raise InputError(f"draw must be a function that returns a figure, not {draw!r}.")
    alt = _checks.text("alt", alt)
    controls = _controls(values, label, start)
    mode = os.environ.get("BATCHDIST_SLIDERS", "live")
    _checks.choice("BATCHDIST_SLIDERS", mode, ["live", "frames", "check"])
    if mode == "frames" or util.find_spec("ipywidgets") is None:
        return _static(draw, controls, alt)
    if mode == "check":
        for setting in itertools.product(*(control.values for control in controls)):
            _frame(draw, setting, render=False)
    return _live(draw, controls, alt)


def _controls(values: Any, label: str | None, start: Any) -> list[_Control]:
    if not isinstance(values, Mapping):
        return [_control(label, values, start)]
    if label is not None or not values:
        raise InputError("For several sliders, give values as {label: settings}, and no label.")
    starts = [None] * len(values) if start is None else start
    if not isinstance(starts, tuple | list) or len(starts) != len(values):
        raise InputError(f"start must hold one value for each of the {len(values)} sliders.")
    return [_control(*item, first) for item, first in zip(values.items(), starts, strict=True)]


def _control(label: Any, values: Any, start: Any) -> _Control:
    label = _checks.text("label", label)
    settings = tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else ()
    if len(settings) < 2:
        raise InputError(f"The slider {label!r} needs a list of two or more settings.")
    if start is None:
        return _Control(label, settings, 0)
    if start in settings:
        return _Control(label, settings, settings.index(start))
    if all(isinstance(v, Real) for v in (start, *settings)) and (
        min(settings) - 1e-9 <= start <= max(settings) + 1e-9
    ):
        distances = [abs(v - start) for v in settings]
        return _Control(label, settings, distances.index(min(distances)))
    raise InputError(f"start={start!r} is outside the settings of the slider {label!r}.")


def _frame(
    draw: Callable[..., Any], setting: Sequence[Any], render: bool = True
) -> tuple[str, str]:
    """What to show at one setting: an SVG picture and some HTML, either of which may be empty."""
    import matplotlib.pyplot as plt
    from matplotlib.figure import Figure

    already_open = set(plt.get_fignums())
    try:
        result = draw(*setting)
        picture = ""
        words = ""
        for part in result if isinstance(result, tuple) else (result,):
            if isinstance(part, Figure) and not picture:
                picture = _svg(part) if render else "<svg/>"
            elif isinstance(part, str):
                words += f"<p>{html.escape(part)}</p>"
            elif hasattr(part, "_repr_html_") and not isinstance(part, Figure):
                words += part._repr_html_()
            else:
                raise TypeError(
                    f"draw must return one figure, tables or text, but it returned {part!r}."
                )
        return picture, words
    except BatchDistError as error:
        return "", _message(str(error))
    finally:
        for number in set(plt.get_fignums()) - already_open:
            plt.close(number)


def _message(text: str) -> str:
    style = "border-left:4px solid #D55E00;padding:0.5em 1em;line-height:1.5"
    return f'<p class="bd-message" style="{style}">{html.escape(text)}</p>'


def _svg(figure: Any) -> str:
    import matplotlib

    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "batchdist"}):
        figure.savefig(text, format="svg", metadata={"Date": None})
    svg = text.getvalue()
    # Numbered group names and digits beyond a hundredth of a point only add bytes.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s+", " ", svg)


def _image(picture: str, alt: str) -> str:
    source = base64.b64encode(picture.encode()).decode()
    return (
        f'<img alt="{html.escape(alt)}" style="max-width:100%;height:auto" '
        f'src="data:image/svg+xml;base64,{source}">'
    )


def _live(draw: Callable[..., Any], controls: list[_Control], alt: str) -> Any:
    import ipywidgets

    view = ipywidgets.HTML()
    view.add_class("jp-RenderedHTMLCommon")
    sliders = [
        ipywidgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(control.texts)],
            value=control.start,
            description=control.label,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "95%", "max_width": "40em"},
        )
        for control in controls
    ]

    def update(_: object = None) -> None:
        setting = [c.values[s.value] for c, s in zip(controls, sliders, strict=True)]
        try:
            picture, words = _frame(draw, setting)
        except Exception as error:
            # Jupyter sends a callback's traceback to its log. Leave no stale figure meanwhile.
            view.value = _message(f"{type(error).__name__}: {error}")
            raise
        view.value = (_image(picture, alt) if picture else "") + words

    update()
    for each in sliders:
        each.observe(update, names="value")

    class Box(ipywidgets.VBox):
        def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
            """A page that was opened before ipywidgets was installed shows the HTML instead."""
            advice = "<p>To move the slider, reload this page and run the cell again.</p>"
            return {**super()._repr_mimebundle_(**options), "text/html": view.value + advice}

    return Box([*sliders, view])


def _static(draw: Callable[..., Any], controls: list[_Control], alt: str) -> _Page:
    if (count := math.prod(len(control.values) for control in controls)) > _MAX_FRAMES:
        raise InputError(f"These sliders have {count} settings. A page can hold {_MAX_FRAMES}.")
    frames = [_frame(draw, s) for s in itertools.product(*(c.values for c in controls))]
    # Where scripts are not run, as in a notebook that is not trusted, the first frame still shows.
    positions = list(itertools.product(*(range(len(c.values)) for c in controls)))
    first_picture, first_words = frames[positions.index(tuple(c.start for c in controls))]
    still = (_image(first_picture, alt) if first_picture else "") + first_words

    # Frames share their axes, labels and glyphs, so each distinct piece is stored once.
    pieces: dict[str, int] = {}

    def packed(text: str) -> list[int]:
        parts = re.split(r"(?=<g>|<g clip|<path |<tr>)", text)
        return [pieces.setdefault(part, len(pieces)) for part in parts if part]

    data = {
        "frames": [[packed(picture), packed(words)] for picture, words in frames],
        "pieces": list(pieces),
        "texts": [control.texts for control in controls],
        "alt": alt,
    }
    inputs = "".join(
        f"<label><span>{html.escape(c.label)}</span>"
        f'<input type="range" min="0" max="{len(c.values) - 1}" value="{c.start}" '
        'data-lm-suppress-shortcuts="true" '  # or JupyterLab would take the arrow keys
        f'aria-label="{html.escape(c.label)}" autocomplete="off">'
        # Room for the longest setting, or the bar would move under the reader's finger.
        f'<b style="width:{max(map(len, c.texts)) + 1}ch">{html.escape(c.texts[c.start])}</b>'
        "</label>"
        for c in controls
    )
    assets = resources.files(__package__)
    stored = json.dumps(data, separators=(",", ":")).replace("</", r"<\/")
    stored = stored.replace("<!--", r"\u003c!--")
    return _Page(
        '<div class="bd-slider">'
        f"<style>{(assets / 'slider.css').read_text('utf-8')}</style>"
        f'{inputs}<div class="bd-view" aria-live="polite">{still}</div>'
        f'<script type="application/json">{stored}</script>'
        f"<script>{(assets / 'slider.js').read_text('utf-8')}</script></div>",
        alt,
    )
