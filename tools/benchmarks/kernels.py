#!/usr/bin/python3
"""Measures this machine's limits, runs a case, and gives each hot kernel's share of its limit.

A kernel's limit is the longer of two times: its multiply-adds at the peak rate, and its matrices or
delay lines read once a pass at the memory's bandwidth. Zeros that pad a near vector count as neither,
and nor do the top convolution's FFTs, which are most of a lean top's work.
"""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support.program import PROJECT, add_program_option, add_set_option, output_of
from support.runs import Failure, Run, solve

KERNELS = ["near march", "M2L products", "top convolution"]
MEAN, MOST = 1, 2


def measure_limits(program: Path, cores: int) -> tuple[str, float, float]:
    name, multiply_adds, bandwidth = output_of(program.with_name("echomot_machine"), threads=cores).split()
    return name, float(multiply_adds), float(bandwidth)


def report(run: Run, ranks: int, peak: float, bandwidth: float) -> None:
    print("| kernel | seconds | G multiply-adds/s | GB/s | limited by | share of the limit |")
    print("|---" * 6 + "|")
    for kernel in KERNELS:
        seconds = run.cost("seconds", kernel)[MOST]
        work, traffic = (ranks * run.cost(name, kernel)[MEAN] for name in ("multiply_adds", "streamed_bytes"))
        if work > 0:
            least, cause = max((work / peak, "arithmetic"), (traffic / bandwidth, "memory"))
            print(f"| {kernel} | {seconds:.1f} | {work / seconds / 1e9:.0f} | {traffic / seconds / 1e9:.1f} "
                  f"| {cause} | {least / seconds:.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_program_option(parser)
    parser.add_argument("case", nargs="?", type=Path, default=PROJECT / "inputs/bull.ini")
    add_set_option(parser)
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2, help="on each rank")
    options = parser.parse_args()
    settings: dict[str, object] = dict(item.partition("=")[::2] for item in options.set)
    cores = options.ranks * options.threads
    with tempfile.TemporaryDirectory() as folder:
        before = measure_limits(options.echomot, cores)
        result = Path(str(settings.get("output.file", f"{folder}/result.h5")))
        try:
            run = solve(options.echomot, options.case, result, settings, ranks=options.ranks,
                        threads=options.threads)
        except Failure as failure:
            sys.exit(str(failure))
        after = measure_limits(options.echomot, cores)
        peak, bandwidth = max(before[1], after[1]), max(before[2], after[2])
        print(run.log[run.log.index("\nphase"):].strip("\n"))
        print(f"\n{run.seconds:.0f} s against {run.predicted('time'):.0f} predicted; "
              f"{run.gigabytes():.2f} GB on the largest rank against {run.predicted('memory')}")
        print(f"{after[0]} on {cores} cores: {peak / 1e9:.0f} G multiply-adds/s, "
              f"{bandwidth / 1e9:.1f} GB/s\n")
        report(run, options.ranks, peak, bandwidth)


if __name__ == "__main__":
    main()
