"""Pictures of an antenna: its pattern, S parameters and Smith chart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import arguments
from ..arguments import FilePath, Numbers
from ..errors import InputError
from ..queries import Queries
from . import canvas
from .labels import PARTS, hertz

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

QUANTITIES = ("gain", "directivity", "realized_gain", "partial_gain")


def _literal(name: str) -> str:
    """Matplotlib would read a pair of dollar signs as mathematics, and hide a label that begins with _."""
    return " " * name.startswith("_") + name.replace("$", r"\$")


def _cut(theta: Numbers | None, phi: Numbers | None) -> tuple[str, np.ndarray, np.ndarray]:
    """The angle that runs round the picture, and the values of theta and phi."""
    turn = np.arange(-180.0, 181.0)
    thetas = turn if theta is None else arguments.vector("theta", theta)
    phis = arguments.vector("phi", phi) if phi is not None else turn if len(thetas) < 5 else np.zeros(1)
    return "theta" if len(thetas) >= len(phis) else "phi", thetas, phis


def plot_pattern(result: Queries, frequency: Numbers | None = None, theta: Numbers | None = None,
                 phi: Numbers | None = None, *, wave: Numbers | None = None, quantity: str = "gain",
                 basis: str = "linear", axes: Axes | None = None, output: FilePath | None = None) -> Figure:
    """A polar cut through the pattern of a port or a dipole, in dBi.

    `phi` alone gives a vertical cut at that azimuth, and `theta` alone a cut round the z axis. The default is
    phi = 0. `quantity` is one of the variables of `pattern`.
    """
    arguments.choice("quantity", quantity, QUANTITIES)
    if quantity == "realized_gain" and result.source == "dipole":
        raise InputError("a dipole source has no mismatch, and so no realized gain")
    around, thetas, phis = _cut(theta, phi)
    frequencies = canvas.middle_or(result, frequency)
    pattern = result.pattern(frequencies, thetas, phis, wave=wave, basis=basis)[quantity]
    pattern = pattern.transpose(..., around)
    axes = canvas.axes_for(axes, polar=True)
    for index in np.ndindex(pattern.shape[:-1]):
        cut, fixed = pattern[index], "phi" if around == "theta" else "theta"
        words = [hertz(float(cut.frequency)), f"{fixed} {float(cut[fixed]):g}°"]
        words += [_literal(cut.driven_port.item())] if len(pattern.wave) > 1 else []
        words += [f"{PARTS[cut.polarization.item()]} part"] if quantity == "partial_gain" else []
        axes.plot(np.radians(cut[around].values), canvas.decibels(cut), label=", ".join(words))
    canvas.label_polar(axes, around, f"{quantity.replace('_', ' ')} (dBi)",
                       float(canvas.decibels(pattern.max())))
    canvas.add_legend(axes)
    return canvas.deliver(result, axes.figure, output)


def _chosen_ports(result: Queries, port: str | Sequence[str] | None) -> list[int]:
    names = list(result.port_resistances)
    wanted = names if port is None else [port] if isinstance(port, str) else port
    return [arguments.choice("port", name, names) for name in wanted]


def plot_s11(result: Queries, frequency: Numbers | None = None, *, port: str | Sequence[str] | None = None,
             axes: Axes | None = None, output: FilePath | None = None) -> Figure:
    """The reflection at each port, or at those named, and dashed the coupling between them, in dB."""
    s = result.ports(canvas.band_or(result, frequency, canvas.WEAK_BELOW)).s
    chosen, names = _chosen_ports(result, port), [_literal(name) for name in result.port_resistances]
    axes = canvas.axes_for(axes)
    for i, j in ((i, j) for j in chosen for i in chosen if i >= j):
        label = names[i] if i == j else f"{names[j]} to {names[i]}"
        axes.plot(s.frequency, canvas.decibels(abs(s[:, i, j]) ** 2), "-" if i == j else "--",
                  label=f"S{i + 1}{',' * (len(names) > 9)}{j + 1}: {label}")
    axes.set_ylabel("|S| (dB)")
    canvas.label_frequencies(axes)
    canvas.add_legend(axes)
    return canvas.deliver(result, axes.figure, output)


def _draw_smith_grid(axes: Axes) -> None:
    """Lines of constant resistance and reactance, in units of the reference resistance."""
    def trace(z: np.ndarray, colour: str = "0.8") -> None:
        reflection = (z - 1) / (z + 1)
        axes.plot(reflection.real, reflection.imag, color=colour, linewidth=0.7, zorder=1)

    far = np.tan(np.linspace(-1, 1, 401) * (np.pi / 2 - 1e-6))
    trace(1j * far, "0.3")
    trace(abs(far) + 0j)
    for value in 0.2, 0.5, 1, 2, 5:
        trace(value + 1j * (1 + value) * far)
        axes.text((value - 1) / (value + 1), 0.01, f"{value:g}", fontsize="x-small", color="0.4", ha="right")
        for x in value, -value:
            trace(abs(far) * np.hypot(1, x) + 1j * x)
            rim = 1.08 * (1j * x - 1) / (1j * x + 1)
            axes.text(rim.real, rim.imag, f"{x:+g}j", fontsize="x-small", color="0.4",
                      ha="center", va="center")
    axes.set(aspect="equal", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
    axes.set_axis_off()


def plot_smith(result: Queries, frequency: Numbers | None = None, *, port: str | Sequence[str] | None = None,
               axes: Axes | None = None, output: FilePath | None = None) -> Figure:
    """The reflection at each port, or those named, on a Smith chart. The ends and best match are marked."""
    s = result.ports(canvas.band_or(result, frequency, canvas.WEAK_BELOW)).s
    axes = canvas.axes_for(axes, square=True)
    _draw_smith_grid(axes)
    for k in _chosen_ports(result, port):
        name, resistance = list(result.port_resistances.items())[k]
        reflection = s.values[:, k, k]
        marked = sorted({0, int(abs(reflection).argmin()), len(reflection) - 1})
        axes.plot(reflection.real, reflection.imag, marker="o", markersize=4, markevery=marked,
                  label=f"{_literal(name)}, {resistance:g} Ω")
        for at in marked:
            label, point = hertz(float(f"{s.frequency.values[at]:.3g}")), reflection[at]
            axes.annotate(label, (point.real, point.imag), xytext=(-5, -11), textcoords="offset points",
                          fontsize="small", ha="right")
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(-0.1, 1))
    return canvas.deliver(result, axes.figure, output)
