"""Pictures of the current on the body."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from support.labels import seconds
from support.raster import camera, visible_triangles


def read_snapshots(path: Path, wave: int, times: Sequence[float]) -> tuple[np.ndarray, ...]:
    """The triangles' corners, the times of the nearest samples, and |J| [time, triangle]."""
    with h5py.File(path) as result:
        if f"waves/{wave}/J" not in result or len(result[f"waves/{wave}/J"]) == 0:
            raise ValueError(f"{path} holds no J for wave {wave}; see output.every and incident.sweep")
        current = result[f"waves/{wave}/J"]
        time = result["time"][: -(-int(result["progress/steps"][wave]) // int(result.attrs["every"]))]
        if len(time) == 0:
            raise ValueError(f"the run stopped before wave {wave}")
        if not all(0 <= t <= time[-1] * (1 + 1 / len(time)) for t in times):
            raise ValueError(f"a time is outside the run, 0 to {time[-1]:.4g} s")
        samples = [int(abs(time - t).argmin()) for t in times]
        if not samples:  # spread over the time when the current is strong
            scan = np.arange(0, len(time), 1 + len(time) // 60)
            strength = np.array([np.linalg.norm(current[sample]) for sample in scan])
            strong = scan[strength >= 0.3 * strength.max()]
            samples = list(np.linspace(strong[0], strong[-1], 6).round().astype(int))
        magnitude = np.array([np.linalg.norm(current[sample], axis=1) for sample in samples])
        return result["mesh/vertices"][...][result["mesh/triangles"][...]], time[samples], magnitude


def draw_surface(options: argparse.Namespace) -> Figure:
    corners, times, magnitude = read_snapshots(options.result, options.wave, options.time)
    corners = corners @ camera(options.view[0], options.view[1], options.up).T
    seen = visible_triangles(corners, 2 * options.pixels)
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal *= (np.where(normal[:, 2] < 0, -1, 1) / np.linalg.norm(normal, axis=1))[:, None]
    light = 0.4 + 0.6 * np.clip(normal @ [-0.36, 0.48, 0.8], 0, 1)

    # A few triangles on sharp edges would otherwise take the whole scale.
    top = options.max or float(np.percentile(magnitude, 99.5)) or 1.0
    scale = LogNorm(top / 1000, top, clip=True) if options.log else Normalize(0, top)
    colours = ScalarMappable(scale, LinearSegmentedColormap.from_list(
        "current", ["#c9d3e0", "#4f8fd6", "#2bb5a0", "#f4d03f", "#f07820", "#b5121b"]))
    columns = min(len(times), options.columns or (2 if len(times) == 4 else 3))
    rows = -(-len(times) // columns)
    height, width = np.maximum(np.array(seen.shape) / 200, 1.5)
    figure = Figure((columns * width + 1, rows * (height + 0.35)), layout="constrained")
    for panel, (time, values) in enumerate(zip(times, magnitude)):
        shaded = colours.to_rgba(np.maximum(values, top * 1e-9))[:, :3] * light[:, None]
        axes = figure.add_subplot(rows, columns, panel + 1)
        axes.imshow((255 * np.vstack([shaded, [1, 1, 1]])).astype(np.uint8)[seen], origin="lower")
        axes.set_title(f"t = {seconds(float(f'{time:.3g}'))}")
        axes.set_axis_off()
    figure.colorbar(colours, ax=figure.axes, label="|J| (A/m)", shrink=0.8, extend="max")
    return figure
