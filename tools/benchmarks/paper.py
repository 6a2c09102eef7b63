#!/usr/bin/python3
"""Repeats the study in Takahashi's paper and draws its figures.

It runs the seven spheres by the direct method, FAST4, FAST6, FAST8 and the default; compares the three
equations, the three splits of the second derivative and the three B-splines; follows each of those to late
times; and runs the bull. A run that does not fit in memory is skipped and named. The spheres' runs are kept
in the output folder's runs.json and not repeated; delete that file to run them again.
"""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from paper_figures import Series, draw
from paper_study import Keys, Record, Study, describe
from support.program import PROJECT, add_program_option, output_of
from support.runs import Failure, solve

DIVISIONS = [8, 12, 16, 24, 32, 48, 64]
DIRECT: Keys = {"solver.method": "direct", "solver.damping": 0}
FAST6: Keys = {"solver.order": 6}
LONG: Keys = {"time.steps": 4000, "output.every": 10}
EQUATIONS: dict[str, Keys] = {"CFIE1": {}, "CFIE2": {"solver.equation": "cfie2"},
                              "CFIE3": {"solver.equation": "cfie3"}}
DERIVATIVES: dict[str, Keys] = {"split": {}, "kernel": {"solver.derivative": "kernel"},
                                "interpolant": {"solver.derivative": "interpolant"}}
SPLINES: dict[str, Keys] = {"d = 1": {"solver.spline_order": 1}, "d = 2": {},
                            "d = 3": {"solver.spline_order": 3}}
NOSE = "0.18,0.43,0.42"


def by(name: str, method: Keys, choices: dict[str, Keys]) -> dict[str, Keys]:
    return {f"{name} {choice}": method | keys for choice, keys in choices.items()}


PARTS: dict[str, dict[str, Keys]] = {
    "spheres": {"direct": DIRECT, **{f"FAST{p}": {"solver.order": p} for p in (4, 6, 8)},
                "tolerance": {"solver.damping": 0}},
    "equations": by("direct", DIRECT, EQUATIONS) | by("FAST6", FAST6, EQUATIONS),
    "derivatives": by("FAST6", FAST6, DERIVATIVES),
    "splines": by("direct", DIRECT, SPLINES),
    "stability": by("direct", DIRECT | LONG, SPLINES | {"CFIE3": EQUATIONS["CFIE3"]})
    | by("FAST6", FAST6 | LONG, EQUATIONS | {way: keys for way, keys in DERIVATIVES.items() if keys}),
}


def sizes_for(part: str, name: str, options: argparse.Namespace) -> list[int]:
    """The paper's comparisons take the direct method to its third sphere only."""
    if options.divisions:
        return list(options.divisions)
    if options.quick:
        return DIVISIONS[:2 if part == "spheres" else 1]
    if part == "stability":
        return DIVISIONS[:2]
    return DIVISIONS[:3] if part != "spheres" and name.startswith("direct") else DIVISIONS


def cells(record: Record) -> str:
    if record.outcome:
        return f"{record.outcome} | |"
    figure = f"{record.levels[-1][1]:.1e}" if record.levels else f"{record.error:#.3g}"
    return f"{figure} | {record.seconds:.1f} | {record.gigabytes:.2f}"


def run_part(study: Study, part: str, options: argparse.Namespace) -> Series:
    heading = "current at the end, over its peak" if part == "stability" else "error against Mie"
    print(f"\n| {part} | triangles | {heading} | seconds | GB |\n|---|---|---|---|---|")
    series: Series = {}
    for name in options.methods if part == "spheres" else PARTS[part]:
        for divisions in sizes_for(part, name, options):
            record = study.sphere(divisions, PARTS[part][name])
            series.setdefault(name, []).append(record)
            print(f"| {name} | {record.triangles:,} | {cells(record)} |", flush=True)
    return series


def run_bull(study: Study, case: str) -> None:
    """Draws snapshots at the paper's nine times, and the current on the nose."""
    result, table = study.folder / "bull.h5", study.folder / "bull_nose.csv"
    try:
        run = solve(study.program, PROJECT / "inputs" / case, result, study.common)
    except Failure as failure:
        print(f"\nbull ({case}): {describe(failure)}")
        return
    print(f"\nbull ({case}): {run.seconds:.0f} s, {run.gigabytes():.1f} GB, "
          f"ends at {run.residue():.0e} of its peak")
    plot = sys.executable, PROJECT / "tools/plot.py"
    output_of(*plot, "surface", result, "--up", "y", "--view", 20, 15, "--time", "0.3:0.9:0.075",
              "--output", study.folder / "bull.png")
    table.write_text(output_of(study.program, "current", result, "--point", NOSE))
    output_of(*plot, "history", table, "--output", table.with_suffix(".png"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_program_option(parser)
    parser.add_argument("--output", type=Path, default=Path("paper"), help="a folder for the figures")
    parser.add_argument("--quick", action="store_true", help="the coarsest spheres, and the coarser bull")
    parser.add_argument("--parts", nargs="+", choices=[*PARTS, "bull"], default=[*PARTS, "bull"])
    parser.add_argument("--methods", nargs="+", choices=PARTS["spheres"], default=list(PARTS["spheres"]),
                        help="for the spheres")
    parser.add_argument("--divisions", nargs="+", type=int, help="of the spheres; the paper's by default")
    parser.add_argument("--memory", help="what a run may use, such as 12GB; by default all that is free")
    options = parser.parse_args()
    try:
        study = Study(options.echomot, options.output,
                      {"solver.memory": options.memory} if options.memory else {})
        for part in (part for part in PARTS if part in options.parts):
            draw(part, run_part(study, part, options), options.output)
        if "bull" in options.parts:
            run_bull(study, "bull_18k.ini" if options.quick else "bull.ini")
    except (Failure, OSError) as error:
        sys.exit(f"paper.py: error: {error}")
    print(f"\nThe figures are in {options.output}")


if __name__ == "__main__":
    main()
