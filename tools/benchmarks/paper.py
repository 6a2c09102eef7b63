#!/usr/bin/python3
"""Repeats the study in Takahashi's paper and draws its figures.

It runs the seven spheres by the direct method, FAST4, FAST6, FAST8 and the default; compares the three
equations, the three splits of the second derivative and the three B-splines; and runs the bull. A run that
does not fit in memory is skipped and named. Finished runs are kept in the output folder and not repeated.
"""

import argparse
import json
import sys
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path

import h5py
import numpy as np
from paper_figures import Record, draw_all
from runs import PROJECT, Failure, add_options, call, solve

sys.path.append(str(PROJECT / "tests/support"))
import mie  # noqa: E402

Settings = dict[str, object]
METHODS: dict[str, Settings] = {"direct": {"solver.method": "direct"}, "default": {},
                                **{f"FAST{order}": {"solver.order": order} for order in (4, 6, 8)}}
STUDIES: dict[str, dict[str, Settings]] = {
    "spheres": METHODS,
    "equations": {f"CFIE{k} {name}": METHODS[name] | ({"solver.equation": f"cfie{k}"} if k > 1 else {})
                  for name in ("direct", "FAST6") for k in (1, 2, 3)},
    "derivatives": {way: METHODS["FAST6"] | ({"solver.derivative": way} if way != "split" else {})
                    for way in ("split", "kernel", "interpolant")},
    "splines": {f"d = {d}": METHODS["direct"] | ({"solver.spline_order": d} if d != 2 else {})
                for d in (1, 2, 3)},
}
DIVISIONS = [8, 12, 16, 24, 32, 48, 64]
PROFILE_NEAR = (0.25, 0.2, 0.38)


@dataclass
class Study:
    program: Path
    folder: Path
    common: Settings
    records: dict[str, Record] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        self.file = self.folder / "runs.json"
        if self.file.exists():
            self.records = {key: Record(**value) for key, value in json.loads(self.file.read_text()).items()}

    def sphere(self, divisions: int, settings: Settings) -> Record:
        key = json.dumps([divisions, settings], sort_keys=True)
        if key not in self.records or self.records[key].outcome.startswith("skipped"):
            self.records[key] = self.run_sphere(divisions, settings)
            self.file.write_text(json.dumps({key: asdict(record) for key, record in self.records.items()}))
        return self.records[key]

    def run_sphere(self, divisions: int, settings: Settings) -> Record:
        record = Record(20 * divisions**2)
        with tempfile.TemporaryDirectory() as scratch:
            mesh = Path(scratch) / "sphere.off"
            call(self.program, "mesh", "sphere", "--radius", 0.5, "--divisions", divisions, "--output", mesh)
            try:
                run = solve(self.program, PROJECT / "inputs/paper_sphere.ini", Path(scratch) / "sphere.h5",
                            self.common | settings | {"mesh.file": mesh})
            except Failure as failure:
                record.outcome = describe(failure)
                return record
            record.seconds, record.gigabytes = run.seconds, run.gigabytes()
            compare_with_mie(run.result, record)
        return record

    def bull(self, case: str) -> None:
        picture, result = self.folder / "bull.png", self.folder / "bull.h5"
        try:
            run = solve(self.program, PROJECT / "inputs" / case, result, self.common)
        except Failure as failure:
            print(f"\nbull: {describe(failure)}")
            return
        print(f"\nbull ({case}): {run.seconds:.0f} s, {run.gigabytes():.1f} GB, "
              f"ends at {run.residue():.0e} of its peak")
        times = ",".join(f"{0.3 + 0.075 * i:.3f}" for i in range(9))
        print(call(PROJECT / "tools/plot.py", "surface", result, "--up", "y", "--view", 20, 15,
                   "--time", times, "--output", picture).stderr, end="")


def describe(failure: Failure) -> str:
    reason = str(failure).partition(";")[0]
    return f"skipped: {reason}" if "of memory" in reason else f"stopped: {reason}"


def compare_with_mie(result: Path, record: Record) -> None:
    with h5py.File(result) as file:
        centroids = file["mesh/vertices"][...][file["mesh/triangles"][...]].mean(axis=1)
        time, current = file["time"][...], file["waves/0/J"][...]
    sums = np.zeros(2)
    for zone in np.array_split(np.argsort(centroids[:, 2]), 1 + len(centroids) // 10000):
        exact = mie.surface_current(centroids[zone], time[1], len(time), mie.paper_pulse)
        sums += np.sum((current[:, zone] - exact) ** 2), np.sum(exact**2)
    record.error = float(np.sqrt(sums[0] / sums[1]))
    chosen = int(np.argmin(np.linalg.norm(centroids - PROFILE_NEAR, axis=1)))
    record.profile = current[:, chosen].tolist()
    exact = mie.surface_current(centroids[[chosen]], time[1], len(time), mie.paper_pulse)
    record.exact = exact[:, 0].tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_options(parser)
    parser.add_argument("--output", type=Path, default=Path("paper"), help="a folder for the figures")
    parser.add_argument("--quick", action="store_true", help="the two coarsest spheres, and the coarser bull")
    parser.add_argument("--parts", nargs="+", choices=[*STUDIES, "bull"], default=[*STUDIES, "bull"])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS),
                        help="for the spheres")
    parser.add_argument("--divisions", nargs="+", type=int, help="of the spheres; the paper's by default")
    parser.add_argument("--memory", help="what a run may use, such as 12GB; by default all that is free")
    options = parser.parse_args()
    limit: Settings = {"solver.memory": options.memory} if options.memory else {}
    study = Study(options.echomot, options.output, limit)
    results: dict[str, dict[str, list[Record]]] = {}
    for part in (part for part in STUDIES if part in options.parts):
        sizes = DIVISIONS if part == "spheres" else DIVISIONS[:3]
        sizes = options.divisions or (sizes[:2 if part == "spheres" else 1] if options.quick else sizes)
        print(f"\n| {part} | triangles | error against Mie | seconds | GB |\n|---|---|---|---|---|")
        for name in options.methods if part == "spheres" else STUDIES[part]:
            for divisions in sizes:
                record = study.sphere(divisions, STUDIES[part][name])
                results.setdefault(part, {}).setdefault(name, []).append(record)
                figures = f"{record.error:.3g} | {record.seconds:.1f} | {record.gigabytes:.2f}"
                print(f"| {name} | {record.triangles:,} | {record.outcome or figures} |", flush=True)
    draw_all(results, options.output)
    if "bull" in options.parts:
        study.bull("bull_18k.ini" if options.quick else "bull.ini")


if __name__ == "__main__":
    main()
