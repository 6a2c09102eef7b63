"""Curves from tables with the columns that the program prints: histories and radar cross sections."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import arguments
from ..errors import InputError
from . import canvas
from .labels import PARTS, hertz, name_and_unit, seconds

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Table = dict[str, np.ndarray]
RCS_KEYS = {"frequency": "frequency_hz", "theta": "theta_deg", "phi": "phi_deg"}


def read_table(path: str, *one_of: str) -> Table:
    lines = (sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig", "replace")).splitlines()
    if len(lines) < 2 or not set(one_of) & set(lines[0].split(",")):
        raise InputError(f"{path} is not a table with a column {one_of[0]}")
    return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))


def curves(table: Table, keys: Sequence[str]) -> Iterator[tuple[list[str], np.ndarray]]:
    """For each combination of the keys' values: words for those keys that vary, and its rows."""
    group = np.zeros(len(table[keys[0]]), int)
    varying = []
    for key in keys:
        values, place = np.unique(table[key], return_inverse=True)
        group = np.unique(group * len(values) + place, return_inverse=True)[1]
        varying += [key] if len(values) > 1 else []
    for index in range(group.max() + 1):
        rows, words = np.flatnonzero(group == index), []
        for key in varying:
            (name, unit), value = name_and_unit(key), table[key][rows[0]]
            words.append(hertz(value) if unit == "Hz" else f"{PARTS[value]} sent" if key == "sent"
                         else f"{name} {value:g} {unit}")
        yield [word.replace(" °", "°").strip() for word in words], rows


def draw_history(table: Table, columns: Sequence[str]) -> Figure:
    names = list(table)
    keys, values = names[: names.index("time_s")], names[names.index("time_s") + 1:]
    if unknown := set(columns) - set(values):
        raise InputError(f"there is no column {unknown.pop()}; choose from {', '.join(values)}")
    chosen = columns or [name for name in values if name.startswith("total")] or values
    figure = canvas.new_figure(7.5, 1.2 + 1.7 * len(chosen))
    panels = figure.subplots(len(chosen), sharex=True, squeeze=False)[:, 0]
    for axes, column in zip(panels, chosen):
        for words, rows in curves(table, ["wave", "triangle"] if "triangle" in keys else keys):
            axes.plot(table["time_s"][rows], table[column][rows], label=", ".join(words))
        axes.set_ylabel("{} ({})".format(*name_and_unit(column)))
        axes.grid(alpha=0.3)
    panels[-1].set_xlabel("time")
    panels[-1].xaxis.set_major_formatter(lambda time, _: seconds(time))
    if len(panels[0].lines) > 1:
        canvas.add_legend(panels[0])
    return figure


def _key_of_waves(table: Table, against: str) -> str:
    """In a monostatic table, a curve joins the waves of one polarisation. A CSV file only implies those."""
    if "sent" in table:
        return "sent"
    directions = set(zip(table["wave"], table["theta_deg"], table["phi_deg"]))
    if len(directions) != len(set(table["wave"])) or against == "frequency":
        return "wave"
    paired = len(directions) == 2 * len({direction[1:] for direction in directions})
    table["polarization"] = table["wave"] % 2 if paired else 0 * table["wave"]
    return "polarization"


def draw_rcs(table: Table, against: str | None, all_parts: bool, polar: bool, given: Axes | None) -> Figure:
    choices = list(RCS_KEYS)[1 if polar else 0:]
    against = against or max(choices, key=lambda name: len(set(table[RCS_KEYS[name]])))
    arguments.choice("against", against, choices)
    keys = [key for name, key in RCS_KEYS.items() if name != against] + [_key_of_waves(table, against)]
    names = ("theta", "phi") if "rcs_theta_dbsm" in table else ("rhcp", "lhcp")
    parts, along = np.array([table[f"rcs_{name}_dbsm"] for name in names]), table[RCS_KEYS[against]]

    axes = canvas.axes_for(given, polar)
    for words, rows in curves(table, keys):
        rows = rows[along[rows].argsort()]
        for name, style, rcs in zip(names, ("-", "--"), parts[:, rows]):
            if all_parts or rcs.max() > parts[:, rows].max() - 25:
                axes.plot(np.radians(along[rows]) if polar else along[rows], rcs, style,
                          marker="." if len(rows) < 20 else "",
                          label=", ".join([*words, f"{PARTS[name]} part"]))
    if polar:
        canvas.label_polar(axes, against, "RCS (dBsm)", parts.max())
    else:
        axes.set_ylim(bottom=max(axes.get_ylim()[0], parts.max() - 80))
        axes.set(xlabel=against, ylabel="RCS (dBsm)")
        axes.xaxis.set_major_formatter("{x:g}°")
    if against == "frequency":
        canvas.label_frequencies(axes)
    elif np.ptp(table["frequency_hz"]) == 0:
        axes.set_title(hertz(table["frequency_hz"][0]))
    canvas.add_legend(axes)
    return axes.figure
