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
    body: str  # the name of its case in inputs/, or of its mesh among the suite's files
    references: tuple[tuple[float, str, float], ...]  # Hz, part of the suite's file names, the limit in dB
    edge: float = 0  # of a new mesh, in place of the case's


AIRCRAFT = ((2.58e9, "IV.A.s1.fx1", 0.2), (5.12e9, "IV.A.s1.f10", 0.4), (7e9, "IV.A.s1.fx2", 0.5),
            (10.25e9, "IV.A.s1.fx3", 0.8))
AIRCRAFT_CASE = "[incident]\ntheta = 90\nphi = 5:175:24\npolarization = theta, phi\nmin_frequency = 2.5e9\n"
PROBLEMS = {
    "almond_3.5": Problem("almond", ((3.5e9, "III.A.s1.fx1", 0.2),)),
    "almond_7": Problem("almond", ((7e9, "III.A.s1.fx3", 0.5),), edge=0.005),
    "thin_plate": Problem("thin_plate", ((2.56e9, "II.B.sx1.f9", 0.5),)),
    "plate": Problem("plate", ((2.56e9, "II.A.sx1.f9", 0.5),)),
    "aircraft_AA": Problem("aircraft_AA.off", AIRCRAFT),
    "aircraft_BB": Problem("aircraft_BB.off", AIRCRAFT),
}


def find(folder: Path, name: str) -> Path:
    for path in folder.rglob(name):
        return path
    sys.exit(f"there is no {name} under {folder}")


def solve(problem: Problem, result: Path, options: argparse.Namespace) -> None:
    keys = [f"output.file={result}", f"incident.max_frequency={problem.references[-1][0]}"]
    case = PROJECT / f"inputs/{problem.body}.ini"
    if problem.references is AIRCRAFT:
        case = result.with_suffix(".ini")
        case.write_text(AIRCRAFT_CASE)
        keys.append(f"mesh.file={find(options.data, problem.body)}")
    if problem.edge:
        write_body(result.with_suffix(".off"), problem.body, problem.edge)
        keys.append(f"mesh.file={result.with_suffix('.off')}")
    output_of(options.echomot, "run", case, *settings(keys + options.set))


def compare(rows: np.ndarray, reference_name: str, title: str, data: Path, picture: Path) -> list[float]:
    """Draws both polarisations over their references, and gives their errors."""
    figure = Figure((9, 3.4), layout="constrained")
    figure.suptitle(title)
    errors = []
    for k, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        phi, ours = rows["phi_deg"][k::2], rows[("rcs_theta_dbsm", "rcs_phi_dbsm")[k]][k::2]
        angles, reference = np.loadtxt(find(data, f"ref_rcs.{reference_name}.{'VH'[k]}.txt"))[:, 2:4].T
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
    figure.savefig(picture, dpi=90)
    return errors


def validate(name: str, options: argparse.Namespace) -> bool:
    problem = PROBLEMS[name]
    find(options.data, f"ref_rcs.{problem.references[0][1]}.V.txt")  # before the run, not after it
    start, passed = cpu_seconds(), True
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.h5"
        solve(problem, result, options)
        for frequency, reference, limit in problem.references:
            label = f"{name}_{frequency / 1e9:g}" if len(problem.references) > 1 else name
            csv = output_of(options.echomot, "rcs", result, "--frequency", frequency, "--monostatic")
            (options.output / f"{label}.csv").write_text(csv)
            title = f"{problem.body.removesuffix('.off').replace('_', ' ')} at {frequency / 1e9:g} GHz"
            errors = compare(table(csv), reference, title[0].upper() + title[1:], options.data,
                             options.output / f"{label}.png")
            print(f"{label:11} V {errors[0]:.2f} dB, H {errors[1]:.2f} dB (limit {limit}); "
                  f"{len(table(csv))} waves in {cpu_seconds() - start:.1f} CPU s", flush=True)
            passed &= max(errors) <= limit
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder that holds the suite's files, at any depth")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS)[:4],
                        help="by default, all but the aircraft")
    parser.add_argument("--output", type=Path, default=Path("."), help="the folder for curves and pictures")
    add_program_option(parser)
    add_set_option(parser)
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    passed = [validate(name, options) for name in options.problems]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
