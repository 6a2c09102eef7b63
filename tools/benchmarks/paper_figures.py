"""The figures of paper.py."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from paper_study import Record

STEP = 0.005
PROFILE_TRIANGLES = 5120
QUANTITIES = {"error": "relative l2 error against Mie", "seconds": "time, s", "gigabytes": "peak memory, GB"}

Series = dict[str, list[Record]]


def style_of(name: str) -> dict[str, object]:
    """The direct method's points lie under those of the better fast ones, so they are larger."""
    if name.startswith("direct"):
        return {"marker": "s", "markersize": 9, "linestyle": "--"}
    return {"marker": "o"}


def plot_against_size(axes: Axes, series: Series, quantity: str) -> None:
    for name, records in series.items():
        done = [record for record in records if not record.outcome]
        stopped = any(record.outcome.startswith("stopped") for record in records)
        axes.loglog([record.triangles for record in done], [getattr(record, quantity) for record in done],
                    **style_of(name), label=name + (" (some runs blew up)" if stopped else ""))
    axes.set(xlabel="triangles", ylabel=QUANTITIES[quantity])
    for axis, ticks in (axes.xaxis, (1, 3)), (axes.yaxis, (1, 2, 5)):
        axis.set_major_locator(LogLocator(subs=ticks))
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter("")
    axes.grid(which="both", alpha=0.3)
    axes.legend(fontsize=8)


def draw_profiles(series: Series, path: Path) -> None:
    done = [(name, record) for name, records in series.items() for record in records if not record.outcome]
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


def draw_late_times(series: Series, path: Path) -> None:
    sizes = sorted({record.triangles for records in series.values() for record in records})
    figure = Figure(figsize=(1.8 + 4.5 * len(sizes), 4), layout="constrained")
    for axes, size in zip(figure.subplots(1, len(sizes), sharey=True, squeeze=False)[0], sizes):
        for name, records in series.items():
            levels = next(record.levels for record in records if record.triangles == size)
            axes.semilogy(*np.reshape(levels, (-1, 2)).T, "--" if name.startswith("direct") else "-",
                          linewidth=1, label=name)
        axes.set(title=f"{size:,} triangles", xlabel="time", ylim=(1e-10, 10))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("norm of J, over the exact peak")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=90)


def draw(part: str, series: Series, folder: Path) -> None:
    if part == "stability":
        draw_late_times(series, folder / "stability.png")
        return
    if all(record.outcome for records in series.values() for record in records):
        return
    quantities = list(QUANTITIES) if part == "spheres" else ["error"]
    figure = Figure(figsize=(1 + 3.9 * len(quantities), 3.8), layout="constrained")
    for axes, quantity in zip(figure.subplots(1, len(quantities), squeeze=False)[0], quantities):
        plot_against_size(axes, series, quantity)
    figure.savefig(folder / f"{part}.png", dpi=90)
    if part == "spheres":
        draw_profiles(series, folder / "profiles.png")
