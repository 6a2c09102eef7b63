#!/usr/bin/python3
"""Runs or collects a scaling sweep, and reports speed-up, efficiency, load balance and traffic by phase.

Speed-up is that of the throughput, triangles x steps x waves per second, over the run on the fewest cores.
So it serves strong and weak sweeps alike.
"""

import argparse
import csv
import math
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import h5py

MEAN, MAX = 1, 2  # columns of the /cost datasets


class Failure(Exception):
    """Something that the user can put right."""


@dataclass
class Phase:
    name: str
    mean_seconds: float
    max_seconds: float
    messages: float  # sent by all ranks together
    message_bytes: float

    @property
    def balance(self) -> float:
        return self.mean_seconds / self.max_seconds if self.max_seconds > 0 else 1.0


@dataclass
class Run:
    path: Path
    ranks: int
    threads: int
    triangles: int
    work: float  # triangles x steps, summed over the waves
    seconds: float
    peak_bytes: float  # of the largest rank
    balance: float  # mean over maximum, in the phases that do counted arithmetic
    phases: list[Phase]

    @property
    def cores(self) -> int:
        return self.ranks * self.threads

    def speed_up(self, base: "Run") -> float:
        return (self.work / self.seconds) / (base.work / base.seconds)

    def efficiency(self, base: "Run") -> float:
        return self.speed_up(base) * base.cores / self.cores


def read_run(path: Path) -> Run:
    try:
        with h5py.File(path, "r") as result:
            cost = {name: dataset[()] for name, dataset in result["cost"].items()}
            triangles = len(result["mesh/triangles"])
            steps = int(result["progress/steps"][()].sum())
            finished = result["progress/finished"][()].all()
    except (OSError, KeyError) as error:
        raise Failure(f"{path} is not a readable echomot result: {error}") from error
    if not finished or cost["wall_seconds"][0] <= 0:
        raise Failure(f"{path} holds an unfinished run")
    if cost["wave_steps"][0] != steps:
        raise Failure(f"{path} was resumed, so its cost is that of its last job only")
    ranks, seconds = int(cost["ranks"][0]), cost["seconds"]
    phases = [Phase(name, seconds[p, MEAN], seconds[p, MAX], ranks * cost["messages"][p, MEAN],
                    ranks * cost["message_bytes"][p, MEAN])
              for p, name in enumerate(cost["phases"].decode().splitlines())]
    busy = seconds[cost["multiply_adds"][:, MAX] > 0].sum(axis=0)
    return Run(path, ranks, int(cost["threads"][0]), triangles, triangles * steps, cost["wall_seconds"][0],
               cost["peak_bytes"][:, MAX].max(), busy[MEAN] / busy[MAX] if busy[MAX] > 0 else 1.0, phases)


def print_tables(runs: list[Run]) -> None:
    print(f"{'ranks':>6} {'threads':>7} {'triangles':>10} {'seconds':>9} {'speed-up':>8} {'efficiency':>10} "
          f"{'balance':>7} {'peak MB':>8}")
    for run in runs:
        print(f"{run.ranks:6} {run.threads:7} {run.triangles:10} {run.seconds:9.2f} "
              f"{run.speed_up(runs[0]):8.2f} {run.efficiency(runs[0]):10.0%} {run.balance:7.0%} "
              f"{run.peak_bytes / 1e6:8.0f}")
    for run in runs:
        print(f"\n{f'{run.ranks} x {run.threads}':18} {'mean s':>9} {'max s':>9} {'balance':>7} "
              f"{'messages':>10} {'MB sent':>10}")
        for phase in run.phases:
            if phase.max_seconds > 0:
                print(f"{phase.name:18} {phase.mean_seconds:9.2f} {phase.max_seconds:9.2f} "
                      f"{phase.balance:7.0%} {phase.messages:10.0f} {phase.message_bytes / 1e6:10.1f}")


def write_csv(runs: list[Run], path: Path) -> None:
    with path.open("w", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(["ranks", "threads", "triangles", "wall_s", "speed_up", "efficiency", "peak_bytes",
                        "phase", "mean_s", "max_s", "messages", "message_bytes"])
        table.writerows([run.ranks, run.threads, run.triangles, run.seconds, run.speed_up(runs[0]),
                         run.efficiency(runs[0]), run.peak_bytes, phase.name, phase.mean_seconds,
                         phase.max_seconds, phase.messages, phase.message_bytes]
                        for run in runs for phase in run.phases)


def plot(runs: list[Run], path: Path) -> None:
    from matplotlib import cm
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 7), constrained_layout=True)
    (speed, share, balance), (time, messages, volume) = figure.subplots(2, 3)
    cores, base = [run.cores for run in runs], runs[0]
    speed.plot(cores, [run.speed_up(base) for run in runs], "ko-")
    speed.plot(cores, [count / base.cores for count in cores], ":", color="grey")
    speed.set_yscale("log", base=2)
    speed.yaxis.set_major_formatter("{x:g}")
    speed.set(ylabel="speed-up (dotted: ideal)")
    share.plot(cores, [run.efficiency(base) for run in runs], "ko-")
    share.set(ylabel="efficiency", ylim=(0, None))
    balance.plot(cores, [run.balance for run in runs], "ko-")
    balance.set(ylabel="load balance (mean / max)", ylim=(0, 1.05))
    for p, phase in enumerate(base.phases):
        series = [run.phases[p] for run in runs]
        style = {"color": cm.tab20(p % 20), "marker": "o"}
        if any(one.max_seconds > 0 for one in series):
            time.plot(cores, [one.max_seconds for one in series], label=phase.name, **style)
        if any(one.messages > 0 for one in series):
            messages.plot(cores, [one.messages for one in series], **style)
            volume.plot(cores, [one.message_bytes / 1e6 for one in series], **style)
    time.set(ylabel="time of the slowest rank (s)", yscale="log")
    messages.set(ylabel="messages, all ranks")
    volume.set(ylabel="MB sent, all ranks")
    volume.legend(*time.get_legend_handles_labels(), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    for axes in figure.axes:
        axes.set(xlabel="cores", xscale="log")
        axes.set_xticks(sorted(set(cores)), [str(count) for count in sorted(set(cores))])
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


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
