"""Pictures of the current on the body."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..arguments import FilePath, Numbers
from ..errors import InputError
from ..queries import Queries
from . import canvas, snapshots
from .labels import hertz, seconds
from .raster import camera, visible_triangles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = ["#c9d3e0", "#4f8fd6", "#2bb5a0", "#f4d03f", "#f07820", "#b5121b"]


class Style(NamedTuple):
    """As the arguments of `plot_current`."""

    view: Sequence[float]
    up: str
    top: float | None
    log: bool
    pixels: int
    columns: int | None


def draw_panels(corners: np.ndarray, titles: Sequence[str], magnitude: np.ndarray, style: Style) -> Figure:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
    corners = corners @ camera(style.view[0], style.view[1], style.up).T
    seen = visible_triangles(corners, 2 * style.pixels)
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal *= (np.where(normal[:, 2] < 0, -1, 1) / np.linalg.norm(normal, axis=1))[:, None]
    light = 0.4 + 0.6 * np.clip(normal @ [-0.36, 0.48, 0.8], 0, 1)

    # A few triangles on sharp edges would otherwise take the whole scale.
    top = style.top or float(np.percentile(magnitude, 99.5)) or 1.0
    scale = LogNorm(top / 1000, top, clip=True) if style.log else Normalize(0, top)
    colours = ScalarMappable(scale, LinearSegmentedColormap.from_list("current", COLOURS))
    columns = min(len(titles), style.columns or (2 if len(titles) == 4 else 3))
    rows = -(-len(titles) // columns)
    height, width = np.maximum(np.array(seen.shape) / 200, 1.5)
    figure = canvas.new_figure(columns * width + 1, rows * (height + 0.35))
    for panel, (title, values) in enumerate(zip(titles, magnitude)):
        shaded = colours.to_rgba(np.maximum(values, top * 1e-9))[:, :3] * light[:, None]
        axes = figure.add_subplot(rows, columns, panel + 1)
        axes.imshow((255 * np.vstack([shaded, [1, 1, 1]])).astype(np.uint8)[seen], origin="lower")
        axes.set_title(title)
        axes.set_axis_off()
    figure.colorbar(colours, ax=figure.axes, label="|J| (A/m)", shrink=0.8, extend="max")
    return figure


def draw_snapshots(taken: snapshots.Snapshots, style: Style) -> Figure:
    titles = [f"t = {seconds(float(f'{time:.3g}'))}" for time in taken.times]
    return draw_panels(taken.corners, titles, taken.magnitude, style)


def plot_current(result: Queries, frequency: Numbers | None = None, *, time: Numbers | None = None,
                 wave: int = 0, view: ArrayLike = (-55, 25), up: str = "z", top: float | None = None,
                 log: bool = False, pixels: int = 400, columns: int | None = None,
                 output: FilePath | None = None) -> Figure:
    """|J| on the body: a panel for each frequency, or each time; by default six times while it is strong.

    `view` is the viewer's azimuth and elevation in degrees about the axis `up`. `top` ends the colour scale,
    in A/m, and `log` makes it three decades.
    """
    angles, wave = arguments.vector("view", view).tolist(), arguments.whole("wave", wave)
    arguments.choice("up", up, ("x", "y", "z"))
    if len(angles) != 2:
        raise InputError("view must be an azimuth and an elevation")
    if top is not None and not arguments.number("top", top) > 0:
        raise InputError("top must be positive")
    style = Style(angles, up, top, log, arguments.whole("pixels", pixels, 1, 8192),
                  None if columns is None else arguments.whole("columns", columns, 1))
    if frequency is None:
        times = [] if time is None else arguments.vector("time", time).tolist()
        taken = snapshots.stored(result.path, wave, times) if result.holds(result.path) else None
        figure = draw_snapshots(taken or snapshots.rebuilt(result, wave, times), style)
        return canvas.deliver(result, figure, output)
    if time is not None:
        raise InputError("give frequencies or times, not both")
    current = result.current(frequency=frequency, wave=wave)[0]
    corners, magnitude = result.mesh.vertices[result.mesh.triangles], np.linalg.norm(current.values, axis=-1)
    titles = [hertz(one) for one in current.frequency.values]
    return canvas.deliver(result, draw_panels(corners, titles, magnitude, style), output)
