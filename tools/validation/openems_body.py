#!/usr/bin/python3
"""The bistatic radar cross section of a conducting sphere or cube by openEMS, for compare_openems.py.

Usage: openems_body.py JOB.json, which gives body, radius (half a cube's side), cells_per_metre, frequencies
and angles. The cross sections in square metres, [frequency, plane, angle], go to rcs.npy beside it.
"""

import json
import sys
from pathlib import Path

import numpy as np
from CSXCAD import ContinuousStructure
from openEMS import openEMS

LIGHT_SPEED = 299792458.0
PML_CELLS = 8
# Both are as small as they can be, to spare openEMS's time: more air or a longer run lowers no error.
AIR_CELLS = 5  # between the body and the absorbing layer
RUN_RADII = {"sphere": 9, "cube": 20}  # how far light travels in a run


def simulate(folder: Path, body: str, radius: float, cell: float, frequencies: np.ndarray,
             angles: np.ndarray) -> np.ndarray:
    """A wave along -z with E along x on a uniform grid; fields are kept at the given frequencies only."""
    body_cells = int(np.ceil(radius / cell - 1e-9))
    half_cells = body_cells + AIR_CELLS + PML_CELLS
    courant_step = cell / np.sqrt(3)
    solver = openEMS(NrTS=int(RUN_RADII[body] * radius / courant_step), EndCriteria=1e-12)
    # openEMS samples its spectra at twice the pulse's cut-off, so a cut-off nearer the band would alias.
    solver.SetGaussExcite(0, 1.5 * frequencies.max())
    solver.SetBoundaryCond([f"PML_{PML_CELLS}"] * 6)
    model = ContinuousStructure()
    solver.SetCSX(model)
    model.GetGrid().SetDeltaUnit(1)
    for axis in "xyz":
        model.GetGrid().SetLines(axis, cell * np.arange(-half_cells, half_cells + 1))
    if body == "sphere":
        model.AddMetal(body).AddSphere(priority=10, center=[0, 0, 0], radius=radius)
    else:
        half = np.full(3, radius + 1e-6 * cell)  # so that rounding leaves the faces' own edges inside
        model.AddMetal(body).AddBox(priority=10, start=-half, stop=half)
    wave = model.AddExcitation("wave", exc_type=10, exc_val=[1, 0, 0])
    wave.SetPropagationDir([0, 0, -1])
    wave.SetFrequency(frequencies.max())
    corner = np.full(3, cell)
    wave.AddBox(-(body_cells + 2) * corner, (body_cells + 2) * corner)
    box = solver.CreateNF2FFBox(start=-(body_cells + 4) * corner, stop=(body_cells + 4) * corner,
                                frequency=frequencies)
    solver.Run(str(folder), numThreads=1)

    # openEMS's spectra are single-sided: twice the Fourier integral.
    time, pulse = np.loadtxt(folder / "et", comments="%", unpack=True)
    incident = 2 * (time[1] - time[0]) * np.exp(-2j * np.pi * np.outer(frequencies, time)) @ pulse
    far = box.CalcNF2FF(str(folder), frequencies, angles, np.array([0.0, 90.0]))
    return 4 * np.pi * (np.array(far.E_norm).transpose(0, 2, 1) / abs(incident)[:, None, None]) ** 2


def main() -> None:
    path = Path(sys.argv[1]).resolve()
    job = json.loads(path.read_text())
    rcs = simulate(path.parent / "fields", job["body"], job["radius"], 1 / job["cells_per_metre"],
                   np.array(job["frequencies"]), np.array(job["angles"], float))
    np.save(path.parent / "rcs.npy", rcs)


if __name__ == "__main__":
    main()
