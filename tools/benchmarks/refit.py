#!/usr/bin/python3
"""Refits the constants of the error model and the cost model from runs on one core. It changes none.

Prints a Markdown table for each model. A constant's weight is its greatest share of any one prediction: where
that is small, the runs say little about it. It needs SciPy, and echomot_regressors beside the program.
"""

import argparse
import csv
import re
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

sys.path.append(str(Path(__file__).resolve().parents[1]))

from accuracy import CASE, DIVISIONS, PULSES
from shapes import BODIES
from support.off import write_off
from support.program import add_program_option, output_of
from support.runs import Failure, Run, difference, solve

Keys = dict[str, object]

# Pairs of orders in space and time. Unequal ones tell the two errors apart.
ORDERS = (3, 3), (4, 4), (4, 5), (5, 5), (5, 6), (6, 7)
SWEEP: Keys = {"incident.direction": "", "incident.theta": 60, "incident.phi": "0:150:10",
               "incident.polarization": "phi", "time.steps": 48, "output.every": 0}
DAMPED: Keys = {"solver.theta": 0.01}  # with so little of the MFIE, the dampers act on a thick body too
PULL = 0.3  # towards the proportions in use, which settles what the runs leave open
LEAST_SHARE = 0.01  # of a run's time; shorter phases are mostly noise, and count for less


@dataclass
class Fit:
    """Observations of a quantity that is a sum of parts, each proportional to a constant's `power`."""

    power: int
    in_use: dict[str, float] = field(default_factory=dict)
    parts: list[list[float]] = field(default_factory=list)  # [observation][constant], at the values in use
    measured: list[float] = field(default_factory=list)
    floors: list[float] = field(default_factory=list)  # below which a misfit hardly counts

    def add(self, parts: list[float], measured: float, floor: float) -> None:
        self.parts.append(parts)
        self.measured.append(measured)
        self.floors.append(floor)

    def factors(self) -> np.ndarray:
        """By which each part is best multiplied. The fit is in logarithms, so they stay positive."""
        parts, measured, floors = map(np.array, (self.parts, self.measured, self.floors))

        def misfit(logs: np.ndarray) -> np.ndarray:
            return np.concatenate([np.log((parts @ np.exp(logs) + floors) / (measured + floors)),
                                   PULL * (logs - logs.mean())])

        return np.asarray(np.exp(least_squares(misfit, np.zeros(len(self.in_use))).x))

    def ratios(self, factors: np.ndarray) -> np.ndarray:
        """Measured over predicted."""
        return np.asarray((np.array(self.measured) / (np.array(self.parts) @ factors)) ** (1 / self.power))

    def report(self, title: str, factors: np.ndarray) -> None:
        parts = np.array(self.parts)
        weights = (parts / parts.sum(axis=1, keepdims=True)).max(axis=0)
        print(f"\n{title}, from {len(parts)} observations\n")
        print("| constant | in use | refitted | ratio | weight |\n" + "|---" * 5 + "|")
        for (name, value), factor, weight in zip(self.in_use.items(), factors ** (1 / self.power), weights):
            refitted = f"{value * factor:.3g} | {factor:.2f}" if weight > 0 else "not in these runs | "
            print(f"| {name} | {value:.3g} | {refitted} | {weight:.2f} |")
        print()
        for label, used in ("in use", np.ones(len(factors))), ("refitted", factors):
            low, middle, high = np.percentile(self.ratios(used), [0, 50, 100])
            print(f"Measured over predicted, {label}: {low:.2f} to {high:.2f}, median {middle:.2f}.")


class Study:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder, self.case = program, folder, folder / "case.ini"
        self.case.write_text(CASE)
        self.error, self.cost = Fit(power=2), Fit(power=1)
        self.kernels = ""

    def parts_of(self, keys: Keys) -> dict[tuple[str, str], list[float]]:
        """By model and quantity, what each constant adds to the prediction."""
        words = [word for pair in keys.items() for word in pair]
        text = output_of(self.program.with_name("echomot_regressors"), self.case, *words, threads=1)
        parts = defaultdict(list)
        for row in csv.DictReader(text.splitlines()):
            parts[row["model"], row["quantity"]].append(float(row["part"]))
            if row["constant"]:
                fit = self.cost if row["model"] == "cost" else self.error
                fit.in_use[row["constant"]] = float(row["value"])
        return parts

    def observe(self, name: str, keys: Keys, reference: Run | None = None) -> Run:
        """Runs a case. Its phases go into one fit, and its distance from `reference` into the other."""
        run = solve(self.program, self.case, self.folder / f"{name}.h5", keys, threads=1)
        if len(re.findall(r"(?m)^plan$", run.log)) > 1:
            raise Failure("the current grew, so the plan was changed")
        self.kernels = re.findall(r"(\w+) kernels", run.log)[0]
        parts = self.parts_of(keys)
        seconds = {phase: float(run.cost("seconds", phase)[1]) for model, phase in parts if model == "cost"}
        for phase, measured in seconds.items():
            if sum(parts["cost", phase]) > 0:
                self.cost.add(parts["cost", phase], measured, LEAST_SHARE * sum(seconds.values()))
        if reference and run.levels() != "direct":
            error2 = difference(run, reference) ** 2
            others = max(0, parts["estimate", "J"][0] - sum(parts["error", "J"]))  # the Nyquist damper's
            self.error.add(parts["error", "J"], max(0, error2 - others), others)
        return run

    def body(self, body: str, divisions: int, pulse: tuple[float, float, int], plans: list[Keys],
             equation: Keys | None = None) -> None:
        corners = BODIES[body](divisions).reshape(-1, 3)
        write_off(self.folder / "body.off", corners, np.arange(len(corners)).reshape(-1, 3))
        sigma, step, steps = pulse
        common: Keys = {"mesh.file": self.folder / "body.off", "incident.sigma": sigma, "time.step": step,
                        "time.steps": steps, "output.every": 1, "solver.method": "fmm"} | (equation or {})
        direct = self.observe("direct", common | {"solver.method": "direct"})
        for plan in plans:
            print(f"{body}, sigma {sigma}: {plan}", file=sys.stderr)
            try:
                self.observe("fast", common | plan, None if plan is SWEEP else direct)
            except Failure as failure:
                print(f"  left out: {failure}", file=sys.stderr)


def fixed_orders(orders: tuple[tuple[int, int], ...], levels: tuple[int, ...]) -> list[Keys]:
    """A loose tolerance leaves the choice of the leaves' width to the cost."""
    return [{"solver.space_order": space, "solver.time_order": time, "solver.levels": count,
             "solver.tolerance": 0.1} for (space, time), count in product(orders, levels)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    parser.add_argument("--bodies", nargs="+", choices=BODIES, default=list(BODIES))
    parser.add_argument("--quick", action="store_true", help="two tiny bodies, too few to trust the fit")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        study = Study(options.echomot, Path(name))
        try:
            if options.quick:
                study.body("sphere", 6, (0.25, 0.05, 70), fixed_orders(ORDERS[:3], (1,)) + [SWEEP])
                study.body("cube", 10, (0.15, 0.0375, 70), fixed_orders(ORDERS[:2], (2,)), DAMPED)
            else:
                for body, pulse in product(options.bodies, PULSES.values()):
                    study.body(body, DIVISIONS[body], pulse, fixed_orders(ORDERS, (1, 2)) + [SWEEP])
                for pulse in PULSES.values():
                    study.body("sphere", DIVISIONS["sphere"], pulse, fixed_orders(ORDERS, (1,)), DAMPED)
        except Failure as failure:
            sys.exit(f"the direct method failed: {failure}")
    if not study.error.parts:
        sys.exit("no run took the fast method")
    factors = study.error.factors()
    worst = study.error.ratios(factors).max()
    study.error.report("The error model, raised to cover the worst run", factors * worst**2)
    study.cost.report(f"The cost model, with {study.kernels} kernels", study.cost.factors())


if __name__ == "__main__":
    main()
