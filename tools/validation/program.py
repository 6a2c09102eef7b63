"""Running programs for the validation scripts, and counting their CPU time."""

import argparse
import io
import os
import resource
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

PROJECT = Path(__file__).resolve().parents[2]
LIGHT_SPEED = 299792458.0


def add_options(parser: argparse.ArgumentParser) -> None:
    """The options that say which echomot to run, and how."""
    parser.add_argument("--echomot", type=Path, default=PROJECT / "build/echomot", help="the program")
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE",
                        help="passed to every echomot run")


def cpu_seconds() -> float:
    """User and system time of all the programs run so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def call(*words: object, threads: int = 0) -> str:
    """A command's standard output. If it fails, its messages end the script."""
    environment = os.environ | ({"OMP_NUM_THREADS": str(threads)} if threads else {})
    command = [str(word) for word in words]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")
    if done.returncode != 0:
        sys.exit(f"{done.stderr}{' '.join(command)} failed with status {done.returncode}")
    sys.stderr.writelines(line for line in done.stderr.splitlines(True) if line.startswith("warning:"))
    return done.stdout


def settings(assignments: Iterable[str]) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


def table(csv: str) -> np.ndarray:
    """The rows of a command's output, with the header's names for fields."""
    return np.genfromtxt(io.StringIO(csv), delimiter=",", names=True)
