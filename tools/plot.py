#!/usr/bin/python3
"""Pictures of echomot's results: the current on the body, histories, and radar cross sections."""

import argparse
from pathlib import Path

import numpy as np
from support.surface_picture import draw_surface
from support.table_pictures import draw_history, draw_rcs


def number_list(text: str) -> list[float]:
    """Numbers and ranges first:last:step, separated by commas."""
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


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, dest="command")
    surface = commands.add_parser("surface", help="|J| on the body at chosen times")
    surface.add_argument("result", type=Path, help="a result file")
    surface.add_argument("--time", type=number_list, default=[], metavar="LIST",
                         help="seconds; default: six times while the current is strong")
    surface.add_argument("--wave", type=int, default=0)
    surface.add_argument("--view", type=float, nargs=2, default=[-55, 25], metavar=("AZIMUTH", "ELEVATION"),
                         help="where the viewer stands, in degrees")
    surface.add_argument("--up", choices=list("xyz"), default="z", help="the axis that points up")
    surface.add_argument("--max", type=positive, help="the top of the colour scale, in A/m")
    surface.add_argument("--log", action="store_true", help="a scale of three decades")
    surface.add_argument("--pixels", type=count, default=400, help="the size of each picture")
    surface.add_argument("--columns", type=count, help="pictures in a row")
    history = commands.add_parser("history", help="the CSV of echomot current, probe or far-field")
    history.add_argument("--column", action="append", default=[], help="a column to draw; may be repeated")
    rcs = commands.add_parser("rcs", help="the CSV of echomot rcs")
    rcs.add_argument("--against", choices=["frequency", "theta", "phi"], help="default: what has most values")
    rcs.add_argument("--all-parts", action="store_true", help="also draw a part 25 dB below the other")
    for command in (history, rcs):
        command.add_argument("table", help="a CSV file, or - for standard input")
    for command, draw in ((surface, draw_surface), (history, draw_history), (rcs, draw_rcs)):
        command.add_argument("--output", type=Path, required=True, help="a PNG, PDF or SVG file")
        command.set_defaults(draw=draw)
    return parser


def main() -> None:
    parser = make_parser()
    options = parser.parse_args()
    try:
        options.draw(options).savefig(options.output, dpi=100)
    except (OSError, ValueError) as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")


if __name__ == "__main__":
    main()
