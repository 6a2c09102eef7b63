#!/usr/bin/python3
"""Sheets against mathematics: resistive spherical shells, and the lowest mode of a box with lossy walls.

A shell's error is the largest difference in dB from the series, over the E and H planes and ka = 0.5 to 6,
leaving out the nulls: angles that are 6 dB below another within 20 degrees. The box is 1 x 0.8 x 0.5 m.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support import mie
from support.off import write_off
from support.program import add_program_option, output_of, table
from support.runs import solve

LIGHT_SPEED, IMPEDANCE, RADIUS = 299792458.0, 376.730313668, 0.5
BOX = np.array([1, 0.8, 0.5])
BOX_MODE = LIGHT_SPEED / 2 * float(np.hypot(1 / BOX[0], 1 / BOX[1]))


def shell_rcs(ka: float, impedance: complex, angles: np.ndarray) -> np.ndarray:
    """[plane, angle] in square metres, at radians from the forward direction, for ohms under exp(+jwt)."""
    orders = mie._orders(ka)
    xi, slope = (values[:, 0] for values in mie._riccati_hankel(orders, np.array([ka])))
    r, weight = np.conj(impedance) / IMPEDANCE, (2 * orders + 1) / (orders * (orders + 1))
    a, b = weight * slope.real**2 / (slope.real * slope + r), weight * xi.real**2 / (xi.real * xi + r)
    pi, tau = mie._pi_tau(orders, np.cos(angles))
    amplitudes = np.stack([a @ tau + b @ pi, a @ pi + b @ tau])
    return np.asarray(4 * np.pi * (RADIUS / ka * abs(amplitudes)) ** 2)


def shell_errors(rows: np.ndarray, sizes: np.ndarray, impedances: np.ndarray) -> np.ndarray:
    """By size. `rows` is the table of `rcs` at phi = 0 and 90, for a wave from +z."""
    errors = []
    for ka, impedance, cut in zip(sizes, impedances, rows.reshape(len(sizes), -1, 2)):
        exact = 10 * np.log10(shell_rcs(ka, impedance, np.radians(180 - cut["theta_deg"][:, 0])))
        found = np.stack([cut["rcs_theta_dbsm"][:, 0], cut["rcs_phi_dbsm"][:, 1]])
        near = abs(cut["theta_deg"][:, :1] - cut["theta_deg"][:, 0]) <= 20
        lobes = np.where(near, exact[:, None], -np.inf).max(axis=2)
        errors.append(abs(found - exact)[exact > lobes - 6].max())
    return np.array(errors)


def write_box(path: Path) -> None:
    corners = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]) * BOX
    quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
    write_off(path, corners, np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]]))


def box_q(resistance: float) -> float:
    """Of that mode, between walls of so many ohms a square (Pozar, Microwave Engineering, section 6.3)."""
    a, d, b = BOX
    k = 2 * np.pi * BOX_MODE / LIGHT_SPEED
    return float((k * a * d) ** 3 * b * IMPEDANCE
                 / (2 * np.pi**2 * resistance * (2 * a**3 * b + 2 * b * d**3 + a**3 * d + a * d**3)))


def ringing(rows: np.ndarray) -> tuple[float, float]:
    """The frequency and Q of that mode, from the phasor of a probe's Ez in two halves of its late history."""
    late = rows[len(rows) // 4:]
    length, shift = len(late) // 2, len(late) - len(late) // 2
    step, field = late["time_s"][1] - late["time_s"][0], late["total_ez_v_per_m"]
    frequencies = BOX_MODE * np.linspace(0.9, 1.1, 2001)
    kernel = np.blackman(length) * np.exp(-2j * np.pi * np.outer(frequencies, np.arange(length) * step))
    first, second = abs(kernel @ field[:length]), abs(kernel @ field[shift:])
    peak = int(first.argmax())
    return frequencies[peak], np.pi * frequencies[peak] * shift * step / np.log(first[peak] / second[peak])


def shells(options: argparse.Namespace, folder: Path) -> None:
    sizes = np.arange(0.5, 6.1, 0.5)
    frequencies = ", ".join(map(repr, sizes * LIGHT_SPEED / (2 * np.pi * RADIUS)))
    output_of(options.echomot, "mesh", "sphere", "--radius", RADIUS, "--divisions", options.divisions,
              "--output", folder / "sphere.off")
    (folder / "shell.ini").write_text("[mesh]\nfile = sphere.off\n"
                                      f"[incident]\nmax_frequency = {frequencies.split()[-1]}")
    for ohms in 50, 188, 1000:
        run = solve(options.echomot, folder / "shell.ini", folder / "shell.h5", {"surface.resistance": ohms})
        rows = table(output_of(options.echomot, "rcs", run.result, "--frequency", frequencies,
                               "--theta", "0:180:2", "--phi", "0,90"))
        errors = shell_errors(rows, sizes, np.full(len(sizes), ohms))
        sums = table(output_of(options.echomot, "cross-section", run.result, "--frequency", frequencies))
        balance = abs((sums["scattered_m2"] + sums["absorbed_m2"]) / sums["extinct_m2"] - 1).max()
        back = abs(rows["rcs_theta_dbsm"].reshape(len(sizes), -1)[:, 0]
                   - 10 * np.log10([shell_rcs(ka, ohms, np.array([np.pi]))[0, 0] for ka in sizes]))
        print(f"backscatter's errors by ka, dB: {back.round(2)}")
        print(f"{ohms} ohms, orders {run.levels()}: at most {errors.max():.2f} dB from the series, at ka = "
              f"{sizes[errors.argmax()]}; extinction within {100 * balance:.2f}% "
              "of scattering and absorption", flush=True)


def boxes(options: argparse.Namespace, folder: Path) -> None:
    write_box(folder / "box.off")
    (folder / "box.ini").write_text("[mesh]\nfile = box.off\nmax_edge = 0.15\n[time]\nsteps = 2000\n"
                                    "[incident]\nmax_frequency = 3e8\nposition = 0.5 0.4 0.25")
    for conductivity in 5.8e7, 1e4, 1e3, 100:
        run = solve(options.echomot, folder / "box.ini", folder / "box.h5",
                    {"surface.conductivity": conductivity})
        rows = table(output_of(options.echomot, "probe", run.result, "--point", "0.3,0.3,0.25"))
        frequency, q = ringing(rows)
        exact = box_q(np.sqrt(np.pi * BOX_MODE * IMPEDANCE / LIGHT_SPEED / conductivity))
        print(f"box of {conductivity:g} S/m, orders {run.levels()}: {100 * (frequency / BOX_MODE - 1):+.2f}% "
              f"from {BOX_MODE / 1e6:.1f} MHz; Q {q:.0f}, against {exact:.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_option(parser)
    parser.add_argument("--divisions", type=int, default=14, help="of the sphere")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        boxes(options, Path(folder))
        shells(options, Path(folder))


if __name__ == "__main__":
    main()
