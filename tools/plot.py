#!/usr/bin/python3
"""Pictures of echomot's results: the current on the body, histories, and radar cross sections."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import h5py
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

UNITS = {"_v_per_m": "V/m", "_a_per_m": "A/m", "_v": "V", "_s": "s", "_m": "m", "_deg": "°", "_hz": "Hz"}
MOST_LABELS = 12

Table = dict[str, np.ndarray]


def seconds(time: float) -> str:
    """With an SI prefix, unless the units are evidently those where c = 1."""
    return f"{time:g}" if abs(time) >= 1e-3 or time == 0 else EngFormatter("s")(time)


def camera(azimuth: float, elevation: float, up: str) -> np.ndarray:
    """Rows: to the right, upward, and towards the viewer. The angles are degrees about the axis `up`."""
    a, e = np.radians([azimuth, elevation])
    towards = np.array([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)])
    right = np.array([-np.sin(a), np.cos(a), 0])
    return np.roll([right, np.cross(towards, right), towards], "zxy".index(up), axis=1)


def whole_numbers_between(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every whole number in each interval [low, high), and the index of its interval."""
    first = np.ceil(low).astype(int)
    count = np.maximum(np.ceil(high).astype(int) - first, 0)
    owner = np.repeat(np.arange(len(count)), count)
    return np.arange(len(owner)) + (first + count - np.cumsum(count))[owner], owner


def visible_triangles(corners: np.ndarray, pixels: int) -> np.ndarray:
    """The triangle nearest the viewer in each pixel, or -1. `corners` is [triangle, corner, camera axis]."""
    low, size = corners.min(axis=(0, 1)), np.ptp(corners, axis=(0, 1))
    corners = (corners - low) * (pixels / size[:2].max())
    corners = np.take_along_axis(corners, corners[:, :, 1:2].argsort(axis=1), axis=1)
    row, triangle = whole_numbers_between(corners[:, 0, 1], corners[:, 2, 1])
    bottom, middle, top = corners[triangle].transpose(1, 0, 2)

    def crossing(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return start + (end - start) * ((row - start[:, 1]) / (end[:, 1] - start[:, 1]))[:, None]

    lower = (row < middle[:, 1])[:, None]
    a, b = crossing(bottom, top), crossing(np.where(lower, bottom, middle), np.where(lower, middle, top))
    column, span = whole_numbers_between(np.minimum(a[:, 0], b[:, 0]), np.maximum(a[:, 0], b[:, 0]))
    depth = a[span, 2] + (column - a[span, 0]) * (b - a)[span, 2] / (b - a)[span, 0]
    width, height = corners.max(axis=(0, 1))[:2].astype(int) + 2
    pixel = row[span] * width + column
    nearest = np.full(height * width, -np.inf)
    np.maximum.at(nearest, pixel, depth)
    image = np.full(height * width, -1)
    front = depth == nearest[pixel]
    image[pixel[front]] = triangle[span[front]]
    return image.reshape(height, width)


def read_snapshots(path: Path, wave: int, times: Sequence[float]) -> tuple[np.ndarray, ...]:
    """The triangles' corners, the times of the nearest samples, and |J| [time, triangle]."""
    with h5py.File(path) as result:
        if f"waves/{wave}/J" not in result or len(result[f"waves/{wave}/J"]) == 0:
            raise ValueError(f"{path} holds no J for wave {wave}; see the case's output.every")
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


def read_table(path: str, needed: str) -> Table:
    lines = (sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig", "replace")).splitlines()
    if len(lines) < 2 or needed not in lines[0].split(","):
        raise ValueError(f"{path} is not a table with a column {needed}")
    return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))


def name_and_unit(column: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in UNITS if column.endswith(suffix)), "")
    return column.removesuffix(suffix).replace("_", " "), UNITS.get(suffix, "")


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
