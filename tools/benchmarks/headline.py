#!/usr/bin/python3
"""The headline figures, beside this machine's limits, an earlier release and openEMS.

  bull      inputs/bull.ini: time and memory, and each hot kernel's share of its limit. With --previous, that
            release's time and memory, run straight after. With --error, the error against a tighter run.
  spheres   spheres 2.5, 5 and 10 wavelengths across, at six edges a wavelength or more, against Mie
  aircraft  the Austin suite's aircraft from 361 angles in both polarisations; needs --austin
  monopole  S11 and the pattern of a strip 15 mm tall on that aircraft's back; needs --austin
  openems   the sphere and the cube of tools/validation/compare_openems.py; needs openEMS
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))
sys.path.append(str(Path(__file__).resolve().parents[1] / "validation"))

import austin
from kernels import measure_limits, report
from support import mie
from support.off import write_off
from support.program import PROJECT, add_program_option, output_of, table
from support.runs import Failure, Run, difference, solve

LIGHT_SPEED = 299792458.0
BULL = PROJECT / "inputs/bull.ini"
TIGHTER = {"solver.tolerance": 3e-3, "time.steps": 500}


def describe(run: Run) -> str:
    return (f"{run.seconds:.0f} s and {run.gigabytes():.2f} GB, against {run.predicted('time'):.0f} s and "
            f"{run.predicted('memory')} GB predicted; orders {run.levels()}")


def bull(options: argparse.Namespace, folder: Path) -> None:
    _, peak, bandwidth = measure_limits(options.echomot, options.threads)
    run = solve(options.echomot, BULL, folder / "bull.h5", {}, threads=options.threads)
    print(f"bull: {describe(run)}\n{run.log[run.log.index('phase   '):].strip()}\n")
    report(run, 1, peak, bandwidth)
    runs = {"this release": run}
    if options.previous:
        old = runs["the previous one"] = solve(options.previous, BULL, folder / "old.h5", {},
                                               threads=options.threads)
        print(f"\nthe previous release: {old.seconds:.0f} s and {old.gigabytes():.2f} GB, "
              f"{old.seconds / run.seconds:.2f} times as long")
    if options.error:
        # The MFIE's weight has its own error, which is the mesh's, so each is set against its own equation.
        for name, judged in runs.items():
            program = options.echomot if judged is run else options.previous
            tight = solve(program, BULL, folder / "tight.h5", dict(TIGHTER), threads=options.threads)
            print(f"{name}: J is {difference(judged, tight):.1e} from a run at orders {tight.levels()}")


def spheres(options: argparse.Namespace, folder: Path) -> None:
    theta = np.arange(181)
    for across in options.wavelengths:
        frequency, divisions, case = 3e8 * across, round(6 * across), folder / "sphere.ini"
        output_of(options.echomot, "mesh", "sphere", "--radius", 0.5, "--divisions", divisions,
                  "--output", folder / "sphere.off")
        case.write_text(f"[mesh]\nfile = sphere.off\n[incident]\nmax_frequency = {frequency}\n")
        run = solve(options.echomot, case, folder / "sphere.h5", {}, threads=options.threads)
        rows = table(output_of(options.echomot, "rcs", run.result, "--frequency", frequency,
                               "--theta", "0:180:1", "--phi", "0,90")).reshape(-1, 2)
        found = np.stack([rows["rcs_theta_dbsm"][:, 0], rows["rcs_phi_dbsm"][:, 1]])
        exact = mie.bistatic_rcs(2 * np.pi * frequency / LIGHT_SPEED, 0.5, np.radians(180 - theta))
        print(f"sphere, {across:g} wavelengths, {20 * divisions**2} triangles: {describe(run)}; "
              f"{abs(found - 10 * np.log10(exact)).mean():.2f} dB from Mie; "
              f"{run.log.count('planning again')} re-plans")


def aircraft(options: argparse.Namespace, folder: Path) -> None:
    if not options.austin:
        print("aircraft: left out, for want of --austin")
        return
    (folder / "aircraft.ini").write_text(austin.AIRCRAFT_CASE)
    keys: dict[str, object] = {"mesh.file": austin.find(options.austin, "aircraft_AA.off").resolve(),
                               "incident.phi": "0:180:0.5", "incident.sweep": "interpolated",
                               "incident.max_frequency": austin.AIRCRAFT[-1][0]}
    run = solve(options.echomot, folder / "aircraft.ini", folder / "sweep.h5", keys, threads=options.threads)
    print(f"aircraft: {describe(run)}; a file of {run.result.stat().st_size / 1e9:.2f} GB")
    for frequency, reference, limit in austin.AIRCRAFT:
        start = time.monotonic()
        rows = table(output_of(options.echomot, "rcs", run.result, "--frequency", frequency, "--monostatic",
                               threads=options.threads))
        seconds, label = time.monotonic() - start, f"{frequency / 1e9:g}"
        errors = austin.compare(rows, reference, f"Aircraft at {label} GHz", options.austin,
                                options.output / f"aircraft_{label}.png")
        print(f"  {label} GHz, {seconds:.0f} s: V {errors[0]:.2f} dB, H {errors[1]:.2f} dB (limit {limit})")


def write_monopole(aircraft: Path, path: Path) -> np.ndarray:
    """Stands the strip on the edge nearest a point of the fuselage's back, and gives that edge's middle."""
    count = int(aircraft.read_text().split()[1])
    vertices = np.loadtxt(aircraft, skiprows=2, max_rows=count)
    triangles = np.loadtxt(aircraft, int, skiprows=2 + count)[:, 1:]
    edges = np.concatenate([triangles[:, :2], triangles[:, 1:]])
    foot = edges[np.linalg.norm(vertices[edges].mean(axis=1) - [-0.09, 0, 0.017], axis=1).argmin()]
    rungs = [vertices[foot] + [0, 0, height] for height in np.linspace(0, 0.015, 9)[1:]]
    strip = np.lib.stride_tricks.sliding_window_view([*foot, *range(count, count + 2 * len(rungs))], 3)
    write_off(path, np.concatenate([vertices, *rungs]), np.concatenate([triangles, strip]))
    return np.asarray(vertices[foot].mean(axis=0))


def monopole(options: argparse.Namespace, folder: Path) -> None:
    if not options.austin:
        print("monopole: left out, for want of --austin")
        return
    foot = write_monopole(austin.find(options.austin, "aircraft_AA.off"), folder / "whip.off")
    (folder / "whip.ini").write_text("[mesh]\nfile = whip.off\n[incident]\nsource = ports\n"
                                     "max_frequency = 8e9\n[port.feed]\ndirection = 0 0 1\n")
    run = solve(options.echomot, folder / "whip.ini", folder / "whip.h5",
                {"port.feed.position": " ".join(map(str, foot))}, threads=options.threads)
    start = time.monotonic()
    rows = table(output_of(options.echomot, "ports", run.result, "--frequency", "1e9:8e9:5e7"))
    reflection = np.hypot(rows["s_re"], rows["s_im"])
    best = rows["frequency_hz"][reflection.argmin()]
    gains = table(output_of(options.echomot, "pattern", run.result, "--frequency", best, "--theta", "0:180:2",
                            "--phi", "0:358:2"))
    print(f"monopole: {describe(run)}; S11 and the pattern take {time.monotonic() - start:.1f} s more\n"
          f"  S11 is {20 * np.log10(reflection.min()):.1f} dB at {best / 1e9:g} GHz, where the gain reaches "
          f"{gains['gain_dbi'].max():.1f} dBi")


def openems(options: argparse.Namespace, folder: Path) -> None:
    for body in "sphere", "cube":
        print(output_of(sys.executable, PROJECT / "tools/validation/compare_openems.py", "--body", body,
                        "--echomot", options.echomot, "--measurements", folder / f"{body}.json",
                        "--plot", options.output / f"openems_{body}.png"))


def main() -> None:
    parts = {part.__name__: part for part in (bull, spheres, aircraft, monopole, openems)}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_program_option(parser)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--previous", type=Path, help="the program of an earlier release")
    parser.add_argument("--error", action="store_true", help="also measure the bull's own error")
    parser.add_argument("--austin", type=Path, help="a folder that holds the Austin suite's files")
    parser.add_argument("--wavelengths", type=float, nargs="+", default=[2.5, 5, 10], help="of the spheres")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--output", type=Path, default=Path("."), help="the folder for pictures")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    kernels, peak, bandwidth = measure_limits(options.echomot, options.threads)
    print(f"{kernels} on {options.threads} threads: {peak / 1e9:.0f} G multiply-adds/s, "
          f"{bandwidth / 1e9:.1f} GB/s")
    for name in options.parts:
        with tempfile.TemporaryDirectory() as folder:
            try:
                print(flush=True)
                parts[name](options, Path(folder))
            except Failure as failure:
                sys.exit(f"{name}: {failure}")


if __name__ == "__main__":
    main()
