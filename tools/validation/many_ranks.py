#!/usr/bin/python3
"""Runs a sphere on one rank, on many, and on two hosts, and lets each kind of job resume the other's.

The hosts are network namespaces with names of their own, joined by a virtual cable and cut off from all
else. Making them needs root, and the programs ip, unshare and nsenter. The exit status is 1 if a current
differs from one rank's by more than 1e-5.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import h5py
import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support.program import add_program_option, output_of, settings

CASE = """[mesh]
file = sphere.off
[medium]
epsilon = 1
mu = 1
[incident]
sigma = 0.25
[time]
step = 0.04
[solver]
levels = 2
"""
STEPS, LIMIT = 90, 1e-5
ADDRESSES = "10.0.0.1", "10.0.0.2"  # within the namespaces alone
ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_mpi_yield_when_idle": "1"}
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none"]


def inside(process: int) -> list[str]:
    return ["nsenter", "--target", str(process), "--net", "--uts", "--wd=."]


@contextmanager
def host(name: str) -> Iterator[int]:
    """The process that keeps a new host alive."""
    with subprocess.Popen(["unshare", "--net", "--uts", "sh", "-c", 'hostname "$0" && echo up && cat', name],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as keeper:
        if not (keeper.stdout and keeper.stdout.readline()):
            sys.exit("cannot make a network namespace; this needs root")
        yield keeper.pid


def connect(first: int, second: int, folder: Path) -> list[str]:
    """Lays the cable, and gives the words that start two ranks on each host."""
    output_of(*inside(first), "ip", "link", "add", "cable", "type", "veth", "peer", "name", "cable", "netns",
              second)
    for process, address in zip((first, second), ADDRESSES):
        output_of(*inside(process), "ip", "address", "add", f"{address}/24", "dev", "cable")
        for device in "lo", "cable":
            output_of(*inside(process), "ip", "link", "set", device, "up")
    agent = folder / "agent"  # in place of ssh
    agent.write_text(f'#!/bin/sh\nshift\nexec {" ".join(inside(second))} sh -c "$*"\n')
    agent.chmod(0o755)
    return [*inside(first), *MPIRUN, "--mca", "plm_rsh_agent", str(agent), "--host",
            ",".join(f"{address}:2" for address in ADDRESSES), "-n", "4"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    parser.add_argument("--ranks", type=int, default=64)
    options = parser.parse_args()
    program = options.echomot.resolve()
    os.environ.update(ENVIRONMENT)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.chdir(folder)
        two_hosts = connect(stack.enter_context(host("first")), stack.enter_context(host("second")), folder)
        if sorted(output_of(*two_hosts, "hostname").split()) != ["first", "first", "second", "second"]:
            sys.exit("the ranks do not run on two hosts")
        many = [*MPIRUN, "-n", str(options.ranks)]
        Path("case.ini").write_text(CASE)
        output_of(program, "mesh", "sphere", "--radius", 0.5, "--divisions", 14, "--output", "sphere.off")

        def current(*jobs: list[str]) -> np.ndarray:
            for number, launcher in enumerate(jobs, 1):
                output_of(*launcher, program, "run", "case.ini", "--restart" if number > 1 else "--overwrite",
                          *settings([f"time.steps={STEPS * number // len(jobs)}"]))
            with h5py.File("case.h5") as file:
                return np.asarray(file["waves/0/J"], float)

        if "fast method" not in output_of(program, "run", "case.ini", "--dry-run"):
            sys.exit("the case does not take the fast method")
        reference, errors = current([]), []
        ranks = f"{options.ranks} ranks"
        for name, jobs in {"two hosts": [two_hosts], ranks: [many],
                           f"two hosts, resumed on {ranks}": [two_hosts, many],
                           f"{ranks}, resumed on two hosts": [many, two_hosts]}.items():
            start = time.monotonic()
            errors.append(np.linalg.norm(current(*jobs) - reference) / np.linalg.norm(reference))
            print(f"{name:32} {errors[-1]:.1e} from one rank, in {time.monotonic() - start:.0f} s",
                  flush=True)
    sys.exit(not all(error <= LIMIT for error in errors))


if __name__ == "__main__":
    main()
