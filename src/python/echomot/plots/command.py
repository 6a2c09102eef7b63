"""Pictures of echomot's results. A LIST is 1,2,5 or first:last:step, in SI units and degrees."""

from __future__ import annotations

import argparse
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import Error, InputError
from ..result import open as open_result
from . import snapshots, surface, tables

HDF5_MARK = b"\x89HDF"


def number_list(text: str) -> list[float]:
    """Numbers and ranges first:last:step, separated by commas. Pictures of files need no library for it."""
    values: list[float] = []
    for item in text.split(","):
        if ":" not in item:
            values.append(float(item))
            continue
        first, last, step = map(float, item.split(":"))
        if step == 0 or not 0 <= (last - first) / step <= 1000:
            raise ValueError(item)
        values.extend(first + step * np.arange(int((last - first) / step + 1e-9) + 1))
    return values


def positive(text: str) -> float:
    if not 0 < float(text) < np.inf:
        raise ValueError(text)
    return float(text)


def count(text: str) -> int:
    return int(positive(str(int(text))))


# Each option becomes the argument of that name, or of its dest, in a plot_ method.
OPTIONS: dict[str, dict[str, Any]] = {
    "frequency": dict(metavar="LIST", help="in Hz"),
    "theta": dict(metavar="LIST"),
    "phi": dict(metavar="LIST"),
    "wave": dict(metavar="LIST", help="the waves to draw, counted from 0; default: all"),
    "basis": dict(choices=["linear", "circular"], help="of the received parts"),
    "against": dict(choices=list(tables.RCS_KEYS), help="default: what has most values"),
    "polar": dict(action="store_true", help="draw the angle round a circle"),
    "all-parts": dict(action="store_true", help="also draw a part 25 dB below the other"),
    "span": dict(type=positive, metavar="DB", help="the decibels that are shown"),
    "sent": dict(metavar="POLARIZATION", help="default: the first wave's"),
    "received": dict(metavar="POLARIZATION", help="default: the stronger part"),
    "pixels": dict(type=count, help="the size of the image"),
    "no-outline": dict(action="store_false", dest="outline", help="leave out the body's outline"),
    "quantity": dict(choices=["gain", "directivity", "realized_gain", "partial_gain"]),
    "port": dict(action="append", metavar="NAME", help="may be repeated; default: all"),
    "point": dict(action="append", dest="points", type=number_list, metavar="X,Y,Z", required=True,
                  help="in metres; may be repeated"),
}
COMMANDS = {
    "rcs": ("the RCS, from a result or from the CSV of echomot rcs",
            "frequency theta phi wave basis against polar all-parts"),
    "range-profile": ("the echo against range", "frequency wave basis span"),
    "isar": ("an ISAR image from a sweep", "frequency wave sent received pixels span no-outline"),
    "pattern": ("a polar cut through an antenna's pattern", "frequency theta phi wave quantity basis"),
    "s11": ("the ports' reflections and couplings", "frequency port"),
    "smith": ("the ports' reflections on a Smith chart", "frequency port"),
    "shielding": ("shielding effectiveness against frequency", "point frequency wave"),
}


def add_surface_options(command: argparse.ArgumentParser) -> None:
    when = command.add_mutually_exclusive_group()
    when.add_argument("--time", type=number_list, default=[], metavar="LIST",
                      help="seconds; default: six times while the current is strong")
    when.add_argument("--frequency", metavar="LIST", help="in Hz, for phasors instead")
    command.add_argument("--wave", type=int, default=0)
    command.add_argument("--view", type=float, nargs=2, default=[-55, 25], metavar=("AZIMUTH", "ELEVATION"),
                         help="where the viewer stands, in degrees")
    command.add_argument("--up", choices=list("xyz"), default="z", help="the axis that points up")
    command.add_argument("--max", type=positive, dest="top", help="the top of the colour scale, in A/m")
    command.add_argument("--log", action="store_true", help="a scale of three decades")
    command.add_argument("--pixels", type=count, default=400, help="the size of each picture")
    command.add_argument("--columns", type=count, help="pictures in a row")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, dest="command")
    add_surface_options(commands.add_parser("surface", help="|J| on the body at chosen times or frequencies"))
    history = commands.add_parser("history", help="the CSV of echomot current, probe or far-field")
    history.add_argument("--column", action="append", default=[], help="a column to draw; may be repeated")
    for name, (summary, options) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, argument_default=argparse.SUPPRESS)
        for option in options.split():
            command.add_argument(f"--{option}", **OPTIONS[option])
    table = "a CSV file, or - for standard input"
    for name, command in commands.choices.items():
        command.add_argument("file",
                             help={"history": table, "rcs": f"a result, {table}"}.get(name, "a result"))
        command.add_argument("--output", type=Path, required=True, help="a PNG, PDF or SVG file")
        # Otherwise a value such as -90:90:1 would be taken for an option.
        setattr(command, "_negative_number_matcher", re.compile(r"-\.?\d"))
    return parser


def is_result(file: str) -> bool:
    if file == "-" or not Path(file).is_file():  # a pipe can be read only once
        return False
    with open(file, "rb") as stream:
        return stream.read(len(HDF5_MARK)) == HDF5_MARK


def draw(command: str, file: str, output: Path, **options: Any) -> None:
    if command == "history":
        figure = tables.draw_history(tables.read_table(file, "time_s"), options["column"])
    elif command == "rcs" and not is_result(file):
        table = tables.read_table(file, "rcs_theta_dbsm", "rcs_rhcp_dbsm")
        for name in sorted(options.keys() - {"against", "all_parts", "polar"}):
            raise InputError(f"--{name} goes with a result file, not with a table")
        figure = tables.draw_rcs(table, options.get("against"), "all_parts" in options, "polar" in options,
                                 None)
    elif command == "surface" and options["frequency"] is None and (
            taken := snapshots.stored(Path(file), options["wave"], options["time"])):
        style = surface.Style(*(options[name] for name in surface.Style._fields))
        figure = surface.draw_snapshots(taken, style)
    else:
        if not options.get("time"):
            options.pop("time", None)
        with open_result(file) as result:
            method = "plot_current" if command == "surface" else f"plot_{command.replace('-', '_')}"
            getattr(result, method)(output=output, **options)
        return
    figure.savefig(output, dpi=100)


def main(words: list[str] | None = None) -> None:
    parser = make_parser()
    options = parser.parse_args(words)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            draw(**vars(options))
        except (Error, OSError, ValueError) as error:
            parser.exit(2, f"{parser.prog}: error: {error}\n")
