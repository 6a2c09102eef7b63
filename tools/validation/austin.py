#!/usr/bin/python3
"""Monostatic radar cross sections against the Austin RCS Benchmark Suite.

The suite is Copyright 2023 The University of Texas at Austin, and is at
https://github.com/UTAustinCEMGroup/AustinCEMBenchmarks. Its error is the mean over the angles of the absolute
difference in dB, with both curves floored at 80 dB below the reference's peak. The exit status is 1 if an
error is above its limit.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

sys.path.append(str(Path(__file__).resolve().parents[1]))

from bodies import write_body
from support.program import (PROJECT, add_program_option, add_set_option, cpu_seconds, output_of, settings,
                             table)


class Problem(NamedTuple):
    body: str  # also the name of its case in inputs/
    frequency: float
    reference: str  # in the names of the suite's files
    limit: float  # dB
    edge: float = 0  # of a new mesh, in place of the case's
    keys: tuple[str, ...] = ()  # further changes to the case


PROBLEMS = {
    "almond_3.5": Problem("almond", 3.5e9, "III.A.s1.fx1", 1.0),
    "almond_7": Problem("almond", 7e9, "III.A.s1.fx3", 1.0, edge=0.005,
                        keys=("time.step=7e-12", "solver.tolerance=3e-2")),
    "thin_plate": Problem("thin_plate", 2.56e9, "II.B.sx1.f9", 0.5),
    "plate": Problem("plate", 2.56e9, "II.A.sx1.f9", 0.5),
}


def read_reference(folder: Path, problem: Problem, polarization: str) -> tuple[np.ndarray, np.ndarray]:
    """The angles phi, and dBsm."""
    name = f"ref_rcs.{problem.reference}.{polarization}.txt"
    path = next(folder.rglob(name), None)
    if path is None:
        sys.exit(f"there is no {name} under {folder}")
    columns = np.loadtxt(path)
    return columns[:, 2], columns[:, 3]


def solve(problem: Problem, folder: Path, options: argparse.Namespace) -> tuple[str, float]:
    """The output of echomot rcs, and the CPU seconds that it took from the mesh."""
    keys = [f"output.file={folder / 'result.h5'}", f"incident.max_frequency={problem.frequency}"]
    keys += problem.keys
    if problem.edge:
        write_body(folder / "body.off", problem.body, problem.edge)
        keys.append(f"mesh.file={folder / 'body.off'}")
    start = cpu_seconds()
    output_of(options.echomot, "run", PROJECT / f"inputs/{problem.body}.ini", *settings(keys + options.set))
    csv = output_of(options.echomot, "rcs", folder / "result.h5", "--frequency", problem.frequency,
                    "--monostatic")
    return csv, cpu_seconds() - start


def validate(name: str, options: argparse.Namespace) -> bool:
    problem = PROBLEMS[name]
    references = [read_reference(options.data, problem, polarization) for polarization in "VH"]
    with tempfile.TemporaryDirectory() as folder:
        csv, seconds = solve(problem, Path(folder), options)
    (options.output / f"{name}.csv").write_text(csv)
    rows = table(csv)

    figure = Figure((9, 3.4), layout="constrained")
    figure.suptitle(f"{problem.body.replace('_', ' ').capitalize()} at {problem.frequency / 1e9:g} GHz")
    errors = []
    for k, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        phi, ours = rows["phi_deg"][k::2], rows[("rcs_theta_dbsm", "rcs_phi_dbsm")[k]][k::2]
        angles, reference = references[k]
        floor = reference.max() - 80
        ours, reference = np.maximum(ours, floor), np.maximum(reference, floor)
        errors.append(abs(ours - np.interp(phi, angles, reference)).mean())
        swept = (phi.min() <= angles) & (angles <= phi.max())
        axes.plot(angles[swept], reference[swept], color="0.35", linewidth=1,
                  label="Austin RCS Benchmark Suite\n© 2023 The University of Texas at Austin")
        axes.plot(phi, ours, "o", markersize=3.5, color="tab:red", label="echomot")
        axes.set(title=f"{'VH'[k]}: {errors[k]:.2f} dB", xlabel="phi (degrees)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("RCS (dBsm)")
    figure.axes[0].legend(fontsize="x-small")
    figure.savefig(options.output / f"{name}.png", dpi=90)
    print(f"{name:11} V {errors[0]:.2f} dB, H {errors[1]:.2f} dB (limit {problem.limit}); "
          f"{len(rows)} waves in {seconds:.1f} CPU s", flush=True)
    return max(errors) <= problem.limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder that holds the suite's ref_rcs files, at any depth")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--output", type=Path, default=Path("."), help="the folder for curves and pictures")
    add_program_option(parser)
    add_set_option(parser)
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    passed = [validate(name, options) for name in options.problems]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
