"""The figures of paper.py."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

STEP = 0.005
PROFILE_TRIANGLES = 5120
QUANTITIES = {"error": "relative l2 error against Mie", "seconds": "time, s", "gigabytes": "peak memory, GB"}


@dataclass
class Record:
    triangles: int
    outcome: str = ""  # why there are no figures
    error: float = 0
    seconds: float = 0
    gigabytes: float = 0
    profile: list[list[float]] = field(default_factory=list)  # J [step, 3] at one triangle
    exact: list[list[float]] = field(default_factory=list)


Series = dict[str, list[Record]]


def plot_against_size(axes: Axes, series: Series, quantity: str) -> None:
    for name, records in series.items():
        done = [record for record in records if not record.outcome]
        stopped = any(record.outcome.startswith("stopped") for record in records)
        axes.loglog([record.triangles for record in done], [getattr(record, quantity) for record in done],
                    "o-", label=name + (" (some runs blew up)" if stopped else ""))
    axes.set(xlabel="triangles", ylabel=QUANTITIES[quantity])
    axes.grid(which="both", alpha=0.3)
    axes.legend(fontsize=8)


def draw_profiles(series: Series, path: Path) -> None:
    done = [(name, record) for name, records in series.items() for record in records if not record.outcome]
    if not done:
        return
    triangles = min((record.triangles for _, record in done), key=lambda size: abs(size - PROFILE_TRIANGLES))
    shown = [(name, record) for name, record in done if record.triangles == triangles]
    figure = Figure(figsize=(8, 6), layout="constrained")
    for k, axes in enumerate(figure.subplots(3, sharex=True)):
        exact = np.array(shown[0][1].exact)
        time = STEP * np.arange(len(exact))
        axes.plot(time, exact[:, k], "k", linewidth=2.5, label="Mie")
        for name, record in shown:
            axes.plot(time, np.array(record.profile)[:, k], linewidth=1, label=name)
        axes.set(ylabel=f"J{'xyz'[k]}", xlim=(0, 1.5))
    axes.set(xlabel="time")
    axes.legend(ncols=3, fontsize=8)
    figure.suptitle(f"The current at one of {triangles:,} triangles")
    figure.savefig(path, dpi=90)


def draw_all(results: dict[str, Series], folder: Path) -> None:
    for part, series in results.items():
        quantities = list(QUANTITIES) if part == "spheres" else ["error"]
        figure = Figure(figsize=(4.2 * len(quantities), 3.8), layout="constrained")
        for axes, quantity in zip(figure.subplots(1, len(quantities), squeeze=False)[0], quantities):
            plot_against_size(axes, series, quantity)
        figure.savefig(folder / f"{part}.png", dpi=90)
    draw_profiles(results.get("spheres", {}), folder / "profiles.png")
