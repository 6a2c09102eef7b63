"""Pictures of a body under a wave: its RCS, range profiles, ISAR image and shielding."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments, imaging
from ..arguments import FilePath, Numbers
from ..errors import InputError
from ..queries import Queries
from . import canvas
from .labels import PARTS
from .raster import visible_triangles
from .tables import Table, curves, draw_rcs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from xarray import DataArray


def _rows(array: DataArray, **columns: str) -> Table:
    """The named coordinates, with a row for each of the array's values."""
    return {column: array[name].broadcast_like(array).transpose(*array.dims).values.ravel()
            for column, name in columns.items()}


def _wave_names(array: DataArray) -> list[str]:
    """What sets each wave apart from the others."""
    if "incident_theta" not in array.coords:
        return [f"wave {wave}" if len(array.wave) > 1 else "" for wave in array.wave.values]
    table = _rows(array.wave, theta_deg="incident_theta", phi_deg="incident_phi",
                  sent="incident_polarization")
    names = np.empty(len(array.wave), object)
    for words, rows in curves(table, list(table)):
        names[rows] = ", ".join(words)
    return list(names)


def plot_rcs(result: Queries, frequency: Numbers | None = None, theta: Numbers | None = None,
             phi: Numbers | None = None, *, wave: Numbers | None = None, basis: str = "linear",
             against: str | None = None, polar: bool = False, all_parts: bool = False,
             axes: Axes | None = None, output: FilePath | None = None) -> Figure:
    """The RCS against frequency, theta or phi: by default, whichever has most values.

    It is monostatic unless theta and phi are given. A part 25 dB below the other is drawn only with
    `all_parts`.
    """
    monostatic = theta is None and phi is None
    lists = {"theta": theta, "phi": phi}
    if monostatic:
        lists = {"wave": range(len(result._steps())) if wave is None else wave}
    many_angles = any(len(arguments.vector(name, one)) > 4 for name, one in lists.items() if one is not None)
    by_angle = against != "frequency" and (polar or against or many_angles)
    frequencies = canvas.middle_or(result, frequency) if by_angle else canvas.band_or(result, frequency)
    rcs = result.rcs(frequencies, theta, phi, monostatic=monostatic, wave=wave, basis=basis)
    angles = (dict(theta_deg="incident_theta", phi_deg="incident_phi", sent="incident_polarization")
              if monostatic else dict(theta_deg="theta", phi_deg="phi"))
    table = _rows(rcs[..., 0], wave="wave", frequency_hz="frequency", **angles)
    for part in rcs.polarization.values:
        table[f"rcs_{part}_dbsm"] = canvas.decibels(rcs.sel(polarization=part)).ravel()
    return canvas.deliver(result, draw_rcs(table, against, all_parts, polar, axes), output)


def _draw_map(axes: Axes, x: np.ndarray, y: np.ndarray, power: np.ndarray, span: float) -> None:
    if not arguments.number("span", span) > 0:
        raise InputError("span must be positive")
    levels = canvas.decibels(power)
    colours = axes.pcolormesh(x, y, levels, vmin=levels.max() - span, vmax=levels.max(), cmap="inferno",
                              shading="nearest", rasterized=True)
    axes.figure.colorbar(colours, ax=axes, label="dBsm", extend="min")


def plot_range_profile(result: Queries, frequency: Numbers | None = None, *, wave: Numbers | None = None,
                       basis: str = "linear", span: float = 50, axes: Axes | None = None,
                       output: FilePath | None = None) -> Figure:
    """The echo against range, over `span` dB. A long sweep becomes a map, of its first polarisation."""
    profile = imaging.range_profile(result, frequency, wave=wave, basis=basis)
    axes = canvas.axes_for(axes)
    if len(profile.wave) > canvas.MOST_LABELS:
        waves, sent, swept, angles = imaging.sweep(result, profile.wave.values, None)
        power = profile.sel(wave=waves).sum("polarization")
        _draw_map(axes, profile["range"].values, angles, power.values, span)
        axes.set(ylabel=f"{swept} (°)", title=f"{PARTS[sent]} sent")
    else:
        for name, parts in zip(_wave_names(profile), canvas.decibels(profile)):
            for part, style, levels in zip(profile.polarization.values, ("-", "--"), parts.T):
                if levels.max() > parts.max() - 25:
                    axes.plot(profile["range"], levels, style,
                              label=f"{name}, {PARTS[part]} part".lstrip(", "))
        top = canvas.decibels(profile.max())
        axes.set(ylabel="echo (dBsm)", ylim=(top - arguments.number("span", span), top + 3))
        canvas.add_legend(axes)
    axes.set_xlabel("range from the origin (m)")
    return canvas.deliver(result, axes.figure, output)


def _draw_outline(axes: Axes, corners: np.ndarray) -> None:
    """Of triangles in the picture's plane, [triangle, corner, 2]."""
    pixels, low, size = 600, corners.min(axis=(0, 1)), np.ptp(corners, axis=(0, 1)).max()
    covered = np.pad(visible_triangles(np.pad(corners, [(0, 0), (0, 0), (0, 1)]), pixels) >= 0, 1)
    if covered.any():
        x, y = (start + (np.arange(count) - 1) * size / pixels
                for start, count in zip(low, covered.shape[::-1]))
        axes.contour(x, y, covered, [0.5], colors="cyan", linewidths=0.6)


def plot_isar(result: Queries, frequency: Numbers | None = None, *, wave: Numbers | None = None,
              sent: str | None = None, received: str | None = None, pixels: int = 256, span: float = 30,
              outline: bool = True, axes: Axes | None = None, output: FilePath | None = None) -> Figure:
    """The image of `isar`, over `span` dB, under the body's outline."""
    image = imaging.isar(result, frequency, wave=wave, sent=sent, received=received, pixels=pixels)
    rows, columns = image.dims
    axes = canvas.axes_for(axes, square=True)
    _draw_map(axes, image[columns].values, image[rows].values, image.values, span)
    if outline:
        _draw_outline(axes, result.mesh.vertices[result.mesh.triangles] @ image.plane.reshape(2, 3)[::-1].T)
    axes.set(aspect="equal", xlabel=f"{columns} (m)", ylabel=f"{rows} (m)",
             title=f"ISAR: {PARTS[image.sent]} sent, {PARTS[image.received]} received")
    return canvas.deliver(result, axes.figure, output)


def plot_shielding(result: Queries, points: ArrayLike, frequency: Numbers | None = None, *,
                   wave: Numbers | None = None, axes: Axes | None = None,
                   output: FilePath | None = None) -> Figure:
    """The electric and magnetic shielding effectiveness at points, against frequency."""
    if result.source == "ports":
        raise InputError("shielding needs a plane wave or a dipole, and this run drives its ports")
    fields = result.probe(points, canvas.band_or(result, frequency, canvas.WEAK_BELOW), wave=wave)
    axes = canvas.axes_for(axes)
    for k, name in enumerate(_wave_names(fields.shielding_e)):
        for point in fields.point.values:
            here = fields.isel(wave=k, point=point)
            place = "({:g}, {:g}, {:g})".format(*(float(here[axis]) for axis in "xyz"))
            line, = axes.plot(here.frequency, here.shielding_e, label=f"E at {place} {name}".strip())
            axes.plot(here.frequency, here.shielding_h, "--", color=line.get_color(),
                      label=f"H at {place} {name}".strip())
    axes.set_ylabel("shielding effectiveness (dB)")
    canvas.label_frequencies(axes)
    canvas.add_legend(axes)
    return canvas.deliver(result, axes.figure, output)
