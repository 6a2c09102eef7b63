"""Finding the program and running it."""

import argparse
import io
import os
import resource
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

PROJECT = Path(__file__).resolve().parents[2]  # the source tree, or an installation's share/echomot


def find_program() -> Path:
    """The one in this source tree's build/ or in this installation, or else that on PATH."""
    nearby = [PROJECT / "build/echomot", PROJECT.parent.parent / "bin/echomot"]
    return next((path for path in nearby if path.is_file()), Path(shutil.which("echomot") or nearby[0]))


def add_program_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--echomot", type=Path, default=find_program(), help="the program")


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE",
                        help="passed to every echomot run")


def call(*words: object, ranks: int = 1, threads: int = 0) -> subprocess.CompletedProcess[str]:
    """Runs a command, whose status is the caller's to judge."""
    environment = os.environ | ({"OMP_NUM_THREADS": str(threads)} if threads else {})
    command = [str(word) for word in words]
    if ranks > 1:
        command = ["mpirun", "-n", str(ranks), *command]
        environment |= {"OMPI_MCA_rmaps_base_oversubscribe": "1",
                        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
    if ranks > 1 and os.geteuid() == 0:
        environment |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    try:
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")


def output_of(*words: object, threads: int = 0) -> str:
    """A command's standard output. Its warnings are passed on, and its failure ends the script."""
    done = call(*words, threads=threads)
    if done.returncode != 0:
        sys.exit(f"{done.stderr}{' '.join(done.args)} failed with status {done.returncode}")
    sys.stderr.writelines(line for line in done.stderr.splitlines(True) if line.startswith("warning:"))
    return done.stdout


def cpu_seconds() -> float:
    """User and system time of all the programs run so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def settings(assignments: Iterable[str]) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


def table(csv: str) -> np.ndarray:
    """The rows of a command's output, with the header's names for fields."""
    return np.genfromtxt(io.StringIO(csv), delimiter=",", names=True)
