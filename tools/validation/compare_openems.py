#!/usr/bin/python3
"""Error against CPU time of echomot and openEMS, on the bistatic radar cross section of a sphere or a cube.

The sphere's radius and the cube's side are 0.5 m, and the cube's faces lie on openEMS's grid. The error is
the mean absolute difference in dB, over the E and H planes in steps of 2 degrees and k = 2, 4, 8, 12, 16 a
metre: from the Mie series, or on the cube from echomot on a much finer mesh. The time is that of every
process from the geometry to the cross sections, on one thread. Measurements are kept in a file, so each
solver can be run on its own.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import LogLocator

sys.path.append(str(Path(__file__).resolve().parents[1]))
sys.path.append(str(Path(__file__).resolve().parents[1] / "benchmarks"))

from shapes import cube
from support import mie
from support.off import write_off
from support.program import (PROJECT, add_program_option, add_set_option, cpu_seconds, output_of, settings,
                             table)

LIGHT_SPEED = 299792458.0
RADIUS = 0.5
WAVENUMBERS = np.array([1, 2, 4, 6, 8]) / RADIUS
FREQUENCIES = WAVENUMBERS * LIGHT_SPEED / (2 * np.pi)
THETA = np.arange(0, 181, 2)
HALF_SIDES = {"sphere": RADIUS, "cube": 0.25}
TRIANGLES = {"sphere": [320, 500, 720, 1280, 5120], "cube": [300, 432, 768, 1728]}
CUBE_REFERENCE = 9408  # triangles
SIZE_NAMES = {"openEMS": "cells a metre", "echomot": "triangles"}

Measurements = dict[str, list[dict[str, float]]]


def openems_rcs(folder: Path, body: str, cells_per_metre: int) -> np.ndarray:
    """dBsm, [frequency, plane, angle]."""
    job = {"body": body, "radius": HALF_SIDES[body], "cells_per_metre": cells_per_metre,
           "frequencies": FREQUENCIES.tolist(), "angles": THETA.tolist()}
    (folder / "job.json").write_text(json.dumps(job))
    output_of(sys.executable, Path(__file__).with_name("openems_body.py"), folder / "job.json", threads=1)
    return 10 * np.log10(np.load(folder / "rcs.npy"))


def echomot_rcs(folder: Path, triangles: int, options: argparse.Namespace) -> np.ndarray:
    """dBsm, [frequency, plane, angle]."""
    mesh, result = folder / "body.off", folder / "body.h5"
    if options.body == "sphere":
        output_of(options.echomot, "mesh", "sphere", "--radius", RADIUS,
                  "--divisions", round(np.sqrt(triangles / 20)), "--output", mesh, threads=1)
    else:
        corners = (2 * cube(round(np.sqrt(triangles / 12))).reshape(-1, 3) - 1) * HALF_SIDES["cube"]
        write_off(mesh, corners, np.arange(len(corners)).reshape(-1, 3))
    keys = [f"mesh.file={mesh}", f"output.file={result}", f"incident.max_frequency={FREQUENCIES[-1]}"]
    output_of(options.echomot, "run", PROJECT / "inputs/sphere_rcs.ini", *settings(keys + options.set),
              threads=1)
    rows = table(output_of(options.echomot, "rcs", result, "--frequency", ",".join(map(str, FREQUENCIES)),
                           "--theta", ",".join(map(str, THETA)), "--phi", "0,90", threads=1))
    rows = rows.reshape(len(FREQUENCIES), len(THETA), 2)
    return np.stack([rows["rcs_theta_dbsm"][..., 0], rows["rcs_phi_dbsm"][..., 1]], axis=1)


def reference_rcs(options: argparse.Namespace) -> np.ndarray:
    if options.body == "sphere":
        return 10 * np.log10([mie.bistatic_rcs(k, RADIUS, np.radians(180 - THETA)) for k in WAVENUMBERS])
    with tempfile.TemporaryDirectory() as name:
        return echomot_rcs(Path(name), CUBE_REFERENCE, options)


def measure(solver: str, size: int, exact: np.ndarray, options: argparse.Namespace) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        start = cpu_seconds()
        rcs = (openems_rcs(Path(name), options.body, size) if solver == "openEMS"
               else echomot_rcs(Path(name), size, options))
        seconds = cpu_seconds() - start
    return {"size": size, "cpu_seconds": round(seconds, 3), "error_db": round(abs(rcs - exact).mean(), 4)}


def speed_ratio(measurements: Measurements) -> tuple[float, float] | None:
    """The least error that both solvers reach, and openEMS's time over echomot's there."""
    curves = [sorted((row["error_db"], row["cpu_seconds"]) for row in measurements.get(solver, []))
              for solver in SIZE_NAMES]
    if not all(curves) or (error := max(curve[0][0] for curve in curves)) > min(c[-1][0] for c in curves):
        return None
    theirs, ours = (np.exp(np.interp(np.log(error), *np.log(curve).T)) for curve in curves)
    return error, float(theirs / ours)


def plot(measurements: Measurements, body: str, path: Path) -> None:
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    for solver, rows in measurements.items():
        points = [(row["cpu_seconds"], row["error_db"]) for row in rows]
        axes.loglog(*zip(*points), "o-", label=f"{solver} ({SIZE_NAMES[solver]})")
        for row, point in zip(rows, points):
            axes.annotate(f"{row['size']:,}", point, xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.set(xlabel="CPU time (s)", ylabel="mean error (dB)", title=f"Bistatic RCS of a {body}")
    axes.margins(0.1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    add_set_option(parser)
    parser.add_argument("--body", choices=HALF_SIDES, default="sphere")
    parser.add_argument("--cells", type=int, nargs="*", default=[40, 60, 80, 120],
                        help="openEMS's cells a metre; with none, its kept measurements stand")
    parser.add_argument("--triangles", type=int, nargs="*",
                        help="echomot's meshes, each 20 N^2 or 12 N^2; with none, its kept ones stand")
    parser.add_argument("--measurements", type=Path, help="by default, openems.json or openems_cube.json")
    parser.add_argument("--plot", type=Path, help="likewise, with .png")
    options = parser.parse_args()

    name = "openems" if options.body == "sphere" else f"openems_{options.body}"
    record = options.measurements or Path(f"{name}.json")
    kept: Measurements = json.loads(record.read_text()) if record.exists() else {}
    triangles = TRIANGLES[options.body] if options.triangles is None else options.triangles
    exact = reference_rcs(options)
    for solver, sizes in (("echomot", triangles), ("openEMS", options.cells)):
        if sizes:
            kept[solver] = [measure(solver, size, exact, options) for size in sizes]
            record.write_text(json.dumps(kept, indent=1) + "\n")
        for row in kept.get(solver, []):
            print(f"{solver} {row['size']:6} {SIZE_NAMES[solver]:14} {row['error_db']:.3f} dB "
                  f"{row['cpu_seconds']:8.2f} CPU s")
    if ratio := speed_ratio(kept):
        print(f"At {ratio[0]:.3f} dB on the {options.body}, openEMS takes {ratio[1]:.2g} times as long.")
    plot(kept, options.body, options.plot or Path(f"{name}.png"))


if __name__ == "__main__":
    main()
