#!/usr/bin/python3
"""Runs or collects a scaling sweep, and reports speed-up, efficiency, load balance and traffic by phase.

Speed-up is that of the throughput, triangles x steps x waves per second, over the run on the fewest cores.
So it serves strong and weak sweeps alike.
"""

import argparse
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path

from support.scaling_report import Failure, plot, print_tables, read_run, write_csv


def call(words: list[str], log: Path, threads: int) -> None:
    print(shlex.join(words), file=sys.stderr)
    with log.open("w") as stream:
        status = subprocess.call(words, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream,
                                 env=dict(os.environ, OMP_NUM_THREADS=str(threads)))
    if status != 0:
        raise Failure(f"that ended with status {status}; see {log}")


def run_sweep(options: argparse.Namespace) -> list[Path]:
    counts = options.ranks or [1 << k for k in range((options.up_to - 1).bit_length())] + [options.up_to]
    options.folder.mkdir(parents=True, exist_ok=True)

    def program(ranks: int) -> list[str]:
        return [word.replace("{ranks}", str(ranks)).replace("{threads}", str(options.threads))
                for word in shlex.split(options.launcher)] + [options.program]

    results = []
    for ranks in counts:
        result = options.folder / f"{ranks}x{options.threads}.h5"
        settings = ["output.checkpoint_every=0", "output.checkpoint_minutes=0", *options.set,
                    f"output.file={result}"]
        if options.weak:
            divisions = round(options.weak * math.sqrt(ranks / min(counts)))
            mesh = result.with_suffix(".ply")
            call([*program(1), "mesh", "sphere", "--divisions", str(divisions), "--output", str(mesh),
                  "--radius", repr(options.radius * divisions / options.weak)], result.with_suffix(".log"), 1)
            settings += [f"mesh.file={mesh}", "mesh.unit=m"]
        call([*program(ranks), "run", str(options.case), *(f"--set={setting}" for setting in settings)],
             result.with_suffix(".log"), options.threads)
        results.append(result)
    return results


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not positive")
    return int(text)


def rank_list(text: str) -> list[int]:
    return [positive(word) for word in text.split(",")]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run a case on several numbers of ranks, and report")
    run.add_argument("case", type=Path)
    run.add_argument("--ranks", type=rank_list, metavar="LIST", help="such as 4,8,16; overrides --up-to")
    run.add_argument("--up-to", type=positive, default=2, metavar="P", help="1, 2, 4, ... P ranks")
    run.add_argument("--threads", type=positive, default=1, help="on each rank (default 1)")
    run.add_argument("--weak", type=positive, metavar="N",
                     help="replace the mesh by a sphere of N divisions on the fewest ranks, whose area grows "
                          "with the ranks while its triangles keep their size")
    run.add_argument("--radius", type=float, default=0.5, help="of that sphere, in metres (default 0.5)")
    run.add_argument("--set", action="append", default=[], metavar="section.key=value")
    run.add_argument("--launcher", default="mpirun -n {ranks} --map-by slot:PE={threads}",
                     help="default: %(default)s")
    run.add_argument("--program", default="echomot", help="default: %(default)s")
    run.add_argument("--folder", type=Path, default=Path("scaling"), help="for results and logs")
    report = commands.add_parser("report", help="report on results that exist")
    report.add_argument("results", type=Path, nargs="+")
    for command in run, report:
        command.add_argument("--plot", type=Path, metavar="FILE.png")
        command.add_argument("--csv", type=Path, metavar="FILE.csv")
    return parser.parse_args()


def main() -> int:
    options = parse_arguments()
    try:
        paths = run_sweep(options) if options.command == "run" else options.results
        runs = sorted(map(read_run, paths), key=lambda run: (run.cores, run.ranks))
        print_tables(runs)
        if options.csv:
            write_csv(runs, options.csv)
        if options.plot:
            plot(runs, options.plot)
    except (Failure, OSError, ValueError) as error:
        print(f"scaling.py: error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
