"""Solving a case, and reading what the run measured of itself."""

import re
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from support.program import call, settings


class Failure(Exception):
    """A run that ended with an error; the message is the program's."""


@dataclass
class Run:
    result: Path
    log: str
    seconds: float  # on the wall clock, start-up included

    def predicted(self, name: str) -> float:
        """A figure of the plan's prediction: `memory` in GB or `time` in seconds."""
        found = re.search(rf"^  {name}: (\S+)", self.log, re.MULTILINE)
        return float(found[1]) if found else float("nan")

    def levels(self) -> str:
        """The orders in space and time, from the top level down."""
        rows = re.findall(r"^ +\d+ +\S+ +\d+ +\d+ +\d+ +(\d+) +(\d+)(?:  top.*)?$", self.log, re.MULTILINE)
        return " ".join(f"{space}/{order}" for space, order in rows) or "direct"

    def plan(self) -> dict[str, object]:
        """The keys that would dictate the plan that the result records."""
        with h5py.File(self.result) as file:
            comment = file["case"][()].decode().partition("# The plan")[2]
        return {f"solver.{key}": value for key, value in re.findall(r"^# (\w+) = (.*)$", comment, re.M)}

    def cost(self, name: str, phase: str) -> np.ndarray:
        """The least, mean and greatest over the ranks."""
        with h5py.File(self.result) as file:
            phases = file["cost/phases"][()].decode().splitlines()
            return np.asarray(file["cost"][name][phases.index(phase)])

    def gigabytes(self) -> float:
        """The largest rank's peak."""
        with h5py.File(self.result) as file:
            return float(np.max(file["cost/peak_bytes"])) / 1e9

    def residue(self) -> float:
        """The current at the end, against its peak."""
        with h5py.File(self.result) as file:
            return float(np.max(file["progress/residue"]))


def solve(program: Path, case: Path, result: Path, keys: dict[str, object], *flags: object,
          ranks: int = 1, threads: int = 0) -> Run:
    everything = {"output.file": result, "output.overwrite": "yes", **keys}
    words = settings(f"{key}={value}" for key, value in everything.items())
    start = time.monotonic()
    done = call(program, "run", case, *words, *flags, ranks=ranks, threads=threads)
    if done.returncode != 0:
        raise Failure(done.stderr.partition("echomot: error: ")[2].partition("\n")[0] or done.stderr)
    return Run(result, done.stdout + done.stderr, time.monotonic() - start)


def difference(run: Run, reference: Run) -> float:
    """The relative l2 norm, over all centroids and the steps that both runs have."""
    with h5py.File(run.result) as a, h5py.File(reference.result) as b:
        sums = np.zeros(2)
        steps = min(len(a["time"]), len(b["time"]))
        for first in range(0, steps, 50):
            end = min(steps, first + 50)
            current, exact = (file["waves/0/J"][first:end].astype(float) for file in (a, b))
            sums += np.sum((current - exact) ** 2), np.sum(exact**2)
    return float(np.sqrt(sums[0] / sums[1]))
