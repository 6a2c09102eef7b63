"""Speed-up, efficiency, load balance and traffic, from the costs in result files."""

import csv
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
