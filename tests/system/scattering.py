"""Small scattering problems, and the tables that the commands print about them."""

import io
import sys

import numpy as np
from harness import SOURCE, ProgramTest

sys.path.append(str(SOURCE / "tools"))
from support import mie  # noqa: E402

LIGHT_SPEED = 299792458.0
IMPEDANCE = 376.730313668
RADIUS = 0.5


def frequency_of(ka):
    return ka * LIGHT_SPEED / (2 * np.pi * RADIUS)


def listed(values):
    return ",".join(repr(float(value)) for value in np.atleast_1d(values))


def vector(rows, name, unit):
    """The columns <name>x_<unit>, and those of y and z, as [row, 3]."""
    return np.column_stack([rows[f"{name}{axis}_{unit}"] for axis in "xyz"])


def off_text(vertices, triangles):
    lines = ["OFF", f"{len(vertices)} {len(triangles)} 0"]
    lines += [" ".join(map(repr, vertex)) for vertex in vertices.tolist()]
    return "\n".join(lines + [f"3 {a} {b} {c}" for a, b, c in triangles]) + "\n"


class ScatteringTest(ProgramTest):
    def sphere(self, divisions):
        """Writes sphere.off, and returns its vertices and triangles."""
        self.echomot("mesh", "sphere", "--radius", RADIUS, "--divisions", divisions, "--output", "sphere.off")
        words = (self.folder / "sphere.off").read_text().split()
        end = 4 + 3 * int(words[1])
        return np.array(words[4:end], float).reshape(-1, 3), np.array(words[end:], int).reshape(-1, 4)[:, 1:]

    def solve(self, name, incident, mesh="sphere.off", more=""):
        """Runs a case whose [incident] lines are joined by "; ", and returns its result file."""
        self.write(f"{name}.ini",
                   f"[mesh]; file = {mesh}; {more}; [incident]; {incident}".replace("; ", "\n"))
        self.echomot("run", f"{name}.ini")
        return f"{name}.h5"

    def table(self, *words, **options):
        text = self.echomot(*words, **options).stdout
        return np.atleast_1d(np.genfromtxt(io.StringIO(text), delimiter=",", names=True))

    def rcs(self, result, ka, theta, phi, *words, **options):
        """dBsm, [wave, frequency, theta, phi, part]."""
        rows = self.table("rcs", result, "--frequency", listed(frequency_of(np.array(ka))), "--theta",
                          listed(theta), "--phi", listed(phi), *words, **options)
        parts = np.column_stack([rows["rcs_theta_dbsm"], rows["rcs_phi_dbsm"]])
        return parts.reshape(-1, np.size(ka), np.size(theta), np.size(phi), 2)

    def error_against_mie(self, result, ka):
        """The mean error in dB over the E and H planes, for a wave from +z with E along x."""
        theta = np.arange(0, 181, 2)
        rcs = self.rcs(result, ka, theta, [0, 90])[0]
        exact = [mie.bistatic_rcs(size / RADIUS, RADIUS, np.radians(180 - theta)) for size in ka]
        return abs(np.stack([rcs[..., 0, 0], rcs[..., 1, 1]], axis=1) - 10 * np.log10(exact)).mean()
