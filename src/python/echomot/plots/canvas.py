"""What all the pictures share: figures, scales, legends and saving."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..arguments import FilePath, Numbers
from ..errors import InputError
from ..queries import Queries
from .labels import with_prefix

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LABELS = 12
WEAK_BELOW = 0.1  # of the band's top: further down, a port's resistance or a shielded field is mostly error


def new_figure(width: float, height: float) -> Figure:
    from .picture import Picture
    return Picture((width, height), layout="constrained")


def axes_for(given: Axes | None, polar: bool = False, square: bool = False) -> Axes:
    if given is None:
        figure = new_figure(*((6.5, 5.5) if polar or square else (7.5, 4.5)))
        return figure.add_subplot(projection="polar" if polar else None)
    if not hasattr(given, "plot"):
        raise TypeError(f"axes must be Matplotlib axes, not {type(given).__name__}")
    if polar != (given.name == "polar"):
        raise InputError(f"this picture needs {'polar' if polar else 'Cartesian'} axes")
    return given


def decibels(power: ArrayLike) -> np.ndarray:
    return 10 * np.log10(np.maximum(np.asarray(power), 1e-30))


def band_or(result: Queries, frequency: Numbers | None, lowest: float = 0.02) -> np.ndarray:
    """The frequencies given, or else the band, from no less than the share `lowest` of its top."""
    if frequency is not None:
        return np.unique(arguments.vector("frequency", frequency))
    low, high = result.band
    return np.linspace(max(low, lowest * high), high, 401)


def middle_or(result: Queries, frequency: Numbers | None) -> np.ndarray:
    return np.array([np.mean(result.band)]) if frequency is None else band_or(result, frequency)


def label_frequencies(axes: Axes) -> None:
    axes.set_xlabel("frequency")
    axes.xaxis.set_major_formatter(lambda value, _: with_prefix(value, "Hz"))


def label_polar(axes: Axes, angle: str, unit: str, top: float, span: float = 40) -> None:
    """Theta runs clockwise from the top, and phi anticlockwise from the right. Curves end at the centre."""
    top = 5 * np.ceil(top / 5)
    for line in axes.lines:
        line.set_ydata(np.maximum(line.get_ydata(), top - span))
    if angle == "theta":
        axes.set(theta_zero_location="N", theta_direction=-1)
        ticks = np.arange(0, 360, 30)
        axes.set_thetagrids(ticks, [f"{tick if tick <= 180 else tick - 360}°" for tick in ticks])
    axes.set_ylim(top - span, top)
    axes.set_yticks(np.arange(top - span + 10, top + 1, 10))
    axes.set_xlabel(f"{unit} against {angle}")


def add_legend(axes: Axes) -> None:
    axes.grid(alpha=0.3)
    if 0 < len(axes.get_legend_handles_labels()[1]) <= MOST_LABELS:
        place = dict(loc="upper left", bbox_to_anchor=(0.92, 1.08)) if axes.name == "polar" else {}
        axes.legend(fontsize="small", **place)


def deliver(result: Queries, figure: Figure, output: FilePath | None) -> Figure:
    if output is not None:
        path = arguments.path("output", output)
        if result.ranks.rank == 0:
            figure.savefig(path, dpi=100)
    return figure
