"""Pictures of the CSV that the program prints: histories and radar cross sections."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from support.labels import name_and_unit, seconds

MOST_LABELS = 12

Table = dict[str, np.ndarray]


def read_table(path: str, needed: str) -> Table:
    lines = (sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig", "replace")).splitlines()
    if len(lines) < 2 or needed not in lines[0].split(","):
        raise ValueError(f"{path} is not a table with a column {needed}")
    return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))


def curves(table: Table, keys: Sequence[str]) -> Iterator[tuple[list[str], np.ndarray]]:
    """For each combination of the keys' values: words for those keys that vary, and its rows."""
    labels = np.column_stack([table[key] for key in keys])
    combinations, group = np.unique(labels, axis=0, return_inverse=True)
    for index, values in enumerate(combinations):
        words = []
        for key, value in zip(keys, values):
            name, unit = name_and_unit(key)
            if np.ptp(table[key]) > 0:
                words.append(EngFormatter(unit)(value) if unit == "Hz" else f"{name} {value:g} {unit}")
        yield [word.replace(" °", "°").strip() for word in words], np.flatnonzero(group.ravel() == index)


def draw_history(options: argparse.Namespace) -> Figure:
    table = read_table(options.table, "time_s")
    names = list(table)
    keys, values = names[: names.index("time_s")], names[names.index("time_s") + 1:]
    if unknown := set(options.column) - set(values):
        raise ValueError(f"there is no column {unknown.pop()}; choose from {', '.join(values)}")
    chosen = options.column or [name for name in values if name.startswith("total")] or values
    figure = Figure((7.5, 1.2 + 1.7 * len(chosen)), layout="constrained")
    panels = figure.subplots(len(chosen), sharex=True, squeeze=False)[:, 0]
    for axes, column in zip(panels, chosen):
        for words, rows in curves(table, ["wave", "triangle"] if "triangle" in keys else keys):
            axes.plot(table["time_s"][rows], table[column][rows], label=", ".join(words))
        axes.set_ylabel("{} ({})".format(*name_and_unit(column)))
        axes.grid(alpha=0.3)
    panels[-1].set_xlabel("time")
    panels[-1].xaxis.set_major_formatter(lambda time, _: seconds(time))
    if 1 < len(panels[0].lines) <= MOST_LABELS:
        panels[0].legend(fontsize="small")
    return figure


def draw_rcs(options: argparse.Namespace) -> Figure:
    table = read_table(options.table, "rcs_theta_dbsm")
    keys = ["frequency_hz", "theta_deg", "phi_deg"]
    against = next((key for key in keys if key.startswith(f"{options.against}_")),
                   max(keys, key=lambda key: len(set(table[key]))))
    keys.remove(against)
    directions = set(zip(table["wave"], table["theta_deg"], table["phi_deg"]))
    if len(directions) == len(set(table["wave"])):  # monostatic: a curve joins the waves of one polarisation
        paired = len(directions) == 2 * len({direction[1:] for direction in directions})
        table["polarization"] = table["wave"] % 2 if paired else 0 * table["wave"]
        keys.append("polarization" if against != "frequency_hz" else "wave")
    else:
        keys.append("wave")

    figure = Figure((7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    parts = np.array([table["rcs_theta_dbsm"], table["rcs_phi_dbsm"]])
    for words, rows in curves(table, keys):
        rows = rows[table[against][rows].argsort()]
        for name, rcs in zip(("θ part", "φ part"), parts[:, rows]):
            if options.all_parts or rcs.max() > parts[:, rows].max() - 25:
                axes.plot(table[against][rows], rcs, "-" if name[0] == "θ" else "--",
                          marker="." if len(rows) < 20 else "", label=", ".join([*words, name]))
    axes.set_ylim(bottom=max(axes.get_ylim()[0], parts.max() - 80))
    axes.set(xlabel=name_and_unit(against)[0], ylabel="RCS (dBsm)")
    axes.xaxis.set_major_formatter(EngFormatter("Hz") if against == "frequency_hz" else "{x:g}°")
    axes.grid(alpha=0.3)
    if len(axes.lines) <= MOST_LABELS:
        axes.legend(fontsize="small")
    return figure
