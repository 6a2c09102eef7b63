#!/usr/bin/python3
"""What each further rank of a node spends on the mesh, the tree and the plan of a large sphere.

A dry run holds all of those and nothing else. The figure is the peak of the last rank's private memory,
sampled from /proc, less that of the same rank on a tiny sphere.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support.program import add_program_option, output_of

CASE = "[mesh]\nfile = sphere.ply\n[incident]\nmax_frequency = 1e9\n[solver]\nmemory = 1000GB\n" \
       "[output]\nevery = 0\n[time]\nsteps = 10\n"
ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def private_bytes(folder: Path) -> int:
    try:
        status = Path("/proc", (folder / "pid").read_text().strip(), "status").read_text()
    except OSError:
        return 0
    found = re.search(r"RssAnon:\s*(\d+)", status)
    return 1024 * int(found[1]) if found else 0


def peak_of_last_rank(program: Path, divisions: int) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.ini").write_text(CASE)
        output_of(program, "mesh", "sphere", "--radius", 0.5, "--divisions", divisions, "--output",
                  folder / "sphere.ply")
        run = [str(program), "run", "case.ini", "--dry-run"]
        job = ["mpirun", "--oversubscribe", "-n", "1", *run, ":", "-n", "1", "sh", "-c",
               'echo $$ >pid && exec "$@"', "sh", *run]
        peak = 0
        with subprocess.Popen(job, cwd=folder, env=os.environ | ENVIRONMENT,
                              stdout=subprocess.DEVNULL) as ranks:
            while ranks.poll() is None:
                peak = max(peak, private_bytes(folder))
                time.sleep(0.002)
        if ranks.returncode != 0:
            sys.exit("the dry run failed")
        return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    parser.add_argument("--divisions", type=int, default=317, help="the sphere has 20 times their square")
    options = parser.parse_args()
    idle, peak = (peak_of_last_rank(options.echomot.resolve(), size) for size in (16, options.divisions))
    triangles = 20 * options.divisions ** 2
    print(f"{triangles} triangles: {1e-6 * peak:.1f} MB against {1e-6 * idle:.1f} MB, "
          f"or {(peak - idle) / triangles:.2f} bytes a triangle")


if __name__ == "__main__":
    main()
