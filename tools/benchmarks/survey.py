#!/usr/bin/python3
"""The stability survey: seeded random bodies under the fast method, for many steps, against the direct one.

Each body gets a kind, a ratio of wavelength to edge, one to three levels and a wave from a random direction.
All else is on default settings. Prints a Markdown table and a summary. The exit status is 1 if a current
grows, an error is above the tolerance, or more than one body in twenty needs the safety net. It needs Gmsh.
"""

import argparse
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

import h5py
import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support.program import add_program_option, add_set_option, call, output_of
from support.runs import Failure, Run, difference, solve
from survey_bodies import KINDS, geometry

LIGHT_SPEED = 299792458.0
TOLERANCE = 1e-2  # the default
# Each kind takes these in turn: levels, edges a wavelength, and triangles over --triangles.
TURNS = ((1, 7, 1), (1, 10, 1), (2, 30, 1.2), (1, 20, 0.8), (1, 12, 0.9), (3, 50, 2.2),
         (1, 15, 0.8), (2, 25, 1.2))
COMPARED_STEPS = 400
NOISE = 1e-6  # of the peak: what rounding leaves


@dataclass
class Outcome:
    row: str
    grew: bool = True
    replans: int = 0
    error: float = np.inf
    damper_error: float = 0


def mesh_body(program: Path, kind: str, wanted: float, random: Random, folder: Path) -> tuple[int, float]:
    """Writes body.msh with about the wanted number of triangles, and gives their number and edge length."""
    (folder / "body.geo").write_text(geometry(kind, random))
    edge, count = 0.06, 0
    for _ in range(2):
        edge *= np.sqrt(count / wanted) if count else 1
        output_of("gmsh", "-2", folder / "body.geo", "-setnumber", "h", edge, "-o", folder / "body.msh")
        count = int(output_of(program, "mesh", "info", folder / "body.msh").split()[1].strip(","))
    return count, edge


def late_levels(run: Run) -> tuple[float, float]:
    """The largest norm of the current in the second and the last quarter of a run, over its peak."""
    with h5py.File(run.result) as file:
        norms = np.linalg.norm(file["waves/0/coefficients"][()].astype(float), axis=1)
    quarters = [part.max() / norms.max() for part in np.array_split(norms, 4)]
    return quarters[1], quarters[3]


def most_levels(options: argparse.Namespace, case: Path, levels: int) -> int:
    """As many of the wanted levels as the body has room for, at the orders that a larger one would take."""
    for count in range(levels, 1, -1):
        plan = call(options.echomot, "run", case, "--dry-run", "--set", f"solver.levels={count}", threads=1)
        orders = [int(order) for order in re.findall(r"(\d+)/", Run(case, plan.stdout, 0).levels())]
        if len(orders) == count and max(orders) <= 5:
            return count
    return 1


def survey(options: argparse.Namespace, number: int) -> Outcome:
    random = Random(f"{options.seed} {number}")
    kind = list(KINDS)[number % len(KINDS)]
    levels, ratio, size = TURNS[number // len(KINDS) % len(TURNS)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        triangles, edge = mesh_body(options.echomot, kind, size * options.triangles, random, folder)
        case = folder / "body.ini"
        case.write_text(f"[mesh]\nfile = body.msh\n[incident]\ntheta = {random.uniform(20, 160)}\n"
                        f"phi = {random.uniform(0, 360)}\npolarization = {random.choice(['theta', 'phi'])}\n"
                        f"max_frequency = {LIGHT_SPEED / (ratio * edge)}\n[output]\ncheckpoint_minutes = 0\n")
        levels = most_levels(options, case, levels)
        fast: dict[str, object] = {"solver.levels": levels}
        fast |= dict(assignment.split("=", 1) for assignment in options.set)
        row = f"| {number} | {kind} | {triangles} | {ratio} "

        def march(result: str, keys: dict[str, object]) -> Run:
            return solve(options.echomot, case, folder / result, keys, threads=1)

        try:
            long = march("long.h5", fast | {"time.steps": options.steps, "output.every": 0})
            plan = long.plan()
            short: dict[str, object] = {"time.steps": COMPARED_STEPS}
            damped = march("damped.h5", plan | short)
            error = difference(damped, march("direct.h5", short | {"solver.method": "direct"}))
            weak = march("weak.h5", plan | {"solver.damping": 1e-3, "time.steps": COMPARED_STEPS // 2})
            damper_error = difference(damped, weak)
            if damper_error > 10 * error:  # it is the weak run that is wrong: it grows at once
                damper_error = np.nan
        except Failure as failure:
            return Outcome(f"{row}| {failure} |")
        middle, end = late_levels(long)
    replans = len(re.findall("planning again", long.log))
    grew = end > max(NOISE, middle) or "growing slowly" in long.log.rpartition("marching,")[2]
    row += (f"| {damped.levels()} | {replans} | {middle:.0e} | {end:.0e}{' grows' if grew else ''} "
            f"| {error:.1e} | {damper_error:.1e} |")
    return Outcome(row, grew, replans, error, damper_error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    add_set_option(parser)
    parser.add_argument("--bodies", type=int, default=104, help="how many, from number 0 on")
    parser.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="instead, these bodies")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--triangles", type=int, default=400, help="about so many in a body")
    parser.add_argument("--steps", type=int, default=10000)
    parser.add_argument("--jobs", type=int, default=1, help="bodies at a time, each on one thread")
    options = parser.parse_args()
    print("| body | kind | triangles | edges a wavelength | orders | re-plans | second quarter "
          "| last quarter | error | dampers' error |\n" + "|---" * 10 + "|")
    outcomes = []
    numbers = options.only or range(options.bodies)
    with ThreadPoolExecutor(options.jobs) as pool:
        for outcome in pool.map(lambda number: survey(options, number), numbers):
            print(outcome.row, flush=True)
            outcomes.append(outcome)
    grew, netted = sum(o.grew for o in outcomes), sum(o.replans > 0 for o in outcomes)
    errors, own = [o.error for o in outcomes], [o.damper_error for o in outcomes]
    print(f"\n{len(outcomes)} bodies, {options.steps} steps: {grew} grew, "
          f"and {netted} needed the safety net.\n"
          f"Error against the direct method: median {np.median(errors):.1e}, at most {max(errors):.1e}.\n"
          f"The dampers' own: median {np.nanmedian(own):.1e}, at most {np.nanmax(own):.1e}.")
    sys.exit(grew > 0 or 20 * netted > len(outcomes) or max(errors) > TOLERANCE)


if __name__ == "__main__":
    main()
