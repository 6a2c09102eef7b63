#!/usr/bin/python3
"""Measures the fast method's error against the direct method, and its stability, on four bodies.

Prints a Markdown table. The exit status is 1 if an error exceeds its tolerance or a long run does not decay.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))

from shapes import BODIES
from support.off import write_off
from support.program import add_program_option
from support.runs import Failure, difference, solve

DIVISIONS = {"sphere": 14, "cube": 18, "pair": 10, "graded": 14}
PULSES = {"short": (0.08, 0.0125, 300), "long": (0.4, 0.025, 280)}  # sigma, step, steps
CASE = """
[medium]
epsilon = 1
mu = 1
[incident]
direction = 0.2 0.3 -1
polarization = 1 0 0.2
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    parser.add_argument("--bodies", nargs="+", choices=BODIES, default=list(BODIES))
    parser.add_argument("--pulses", nargs="+", choices=PULSES, default=list(PULSES))
    parser.add_argument("--tolerances", nargs="+", type=float, default=[3e-2, 1e-2, 3e-3])
    parser.add_argument("--long", type=int, metavar="STEPS",
                        help="instead, report the current after so many steps")
    options = parser.parse_args()
    heading = "current at the end" if options.long else "error"
    print(f"| body | pulse | tolerance | orders | {heading} | seconds | predicted | GB | predicted |")
    print("|---" * 9 + "|")
    failed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        case = folder / "case.ini"
        case.write_text(CASE)
        for body, pulse in ((body, pulse) for body in options.bodies for pulse in options.pulses):
            corners = BODIES[body](DIVISIONS[body]).reshape(-1, 3)
            write_off(folder / "body.off", corners, np.arange(len(corners)).reshape(-1, 3))
            sigma, step, steps = PULSES[pulse]
            common = {"mesh.file": folder / "body.off", "incident.sigma": sigma, "time.step": step,
                      "time.steps": options.long or steps, "output.every": 0 if options.long else 1}
            direct = None if options.long else solve(options.echomot, case, folder / "direct.h5",
                                                     common | {"solver.method": "direct"})
            for tolerance in options.tolerances:
                try:
                    run = solve(options.echomot, case, folder / "fast.h5",
                                common | {"solver.method": "fmm", "solver.tolerance": tolerance})
                except Failure as failure:
                    print(f"| {body} | {pulse} | {tolerance:g} | {failure} |", flush=True)
                    failed = True
                    continue
                figure = difference(run, direct) if direct else run.residue()
                failed |= figure > (tolerance if direct else 1e-6)
                print(f"| {body} | {pulse} | {tolerance:g} | {run.levels()} | {figure:.1e} "
                      f"| {run.seconds:.1f} | {run.predicted('time')} "
                      f"| {run.gigabytes():.2f} | {run.predicted('memory')} |", flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
