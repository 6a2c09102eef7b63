"""Fields and currents in time, from whole runs, and the pictures of them."""

import importlib.util
import subprocess
import sys
import unittest

import h5py
import numpy as np
from harness import SOURCE
from scattering import IMPEDANCE, LIGHT_SPEED, RADIUS, ScatteringTest, frequency_of, listed, mie, vector

SIGMA = 1.5e-9
PULSE = f"sigma = {SIGMA}"


def gaussian(time):
    return np.exp(-((time / SIGMA - 6) ** 2) / 2)


class FieldTest(ScatteringTest):
    def test_a_plane_wave_on_a_sphere(self):
        self.sphere(6)
        result = self.solve("plane", PULSE + "; origin = 0 0 0.5; [output]; every = 1")

        inside = self.table("probe", result, "--point", "-0.2,0.1,0.25", "--x", 0, "--y", 0, "--z", "-0.3,0")
        self.assertEqual(set(inside["z_m"]), {0.25, -0.3, 0})
        self.assertGreater(abs(inside["scattered_ex_v_per_m"]).max(), 0.98)
        self.assertLess(np.linalg.norm(vector(inside, "total_e", "v_per_m"), axis=1).max(), 0.02)
        self.assertLess(np.linalg.norm(vector(inside, "total_h", "a_per_m"), axis=1).max(), 0.02 / IMPEDANCE)

        # Far upstream, the incident pulse passes before time 0, and its echo is the far field.
        distant = self.table("probe", result, "--point", "0,0,300", ranks=2)
        incident = distant["total_ex_v_per_m"] - distant["scattered_ex_v_per_m"]
        np.testing.assert_allclose(incident, gaussian(distant["time_s"] + 299.5 / LIGHT_SPEED), atol=1e-5)
        self.assertGreater(incident.max(), 0.99)
        far = self.table("far-field", result, "--theta", 0, "--phi", 0)
        echo = 300 * np.interp(far["time_s"] + 300 / LIGHT_SPEED, distant["time_s"],
                               distant["scattered_ex_v_per_m"])
        self.assertLess(abs(echo - far["scattered_r_e_theta_v"]).max(), 0.02 * abs(echo).max())

        rows = self.table("current", result, "--point", "0.1,0.4,0.9")
        current, centroid = vector(rows, "j", "a_per_m"), vector(rows, "", "m")[:1]
        self.assertLess(np.linalg.norm(centroid - RADIUS * np.array([0.1, 0.4, 0.9])), 0.07)
        with h5py.File(self.folder / result) as file:
            np.testing.assert_allclose(rows["time_s"], file["time"], rtol=1e-10)
            stored = file["waves/0/J"][:, int(rows["triangle"][0])]
        self.assertLess(abs(current - stored).max(), 1e-3 * abs(stored).max())
        exact = mie.surface_current(centroid, LIGHT_SPEED * rows["time_s"][1], len(rows),
                                    lambda path: gaussian(path / LIGHT_SPEED))[:, 0] / IMPEDANCE
        self.assertLess(np.linalg.norm(current - exact), 0.1 * np.linalg.norm(exact))

    def test_a_dipole_is_reciprocal_to_a_plane_wave(self):
        """A moment p w(t) at x radiates r E . e = -mu / (4 pi) p . E''(x), with E the total field at x of the
        plane wave e w(t) that comes from the observer and passes the origin at time 0."""
        self.sphere(6)
        step = 1e-10
        timing = f"{PULSE}; delay = 1.2e-8; [time]; step = {step}"
        dipole = self.solve("dipole",
                            f"source = dipole; position = 0.7 0.2 0.3; polarization = 0 0.6 0.8; {timing}")
        plane = self.solve("plane", f"theta = 60; phi = 100; polarization = theta; origin = 0 0 0; {timing}")
        far = self.table("far-field", dipole, "--theta", 60, "--phi", 100)
        near = self.table("probe", plane, "--point", "0.7,0.2,0.3")
        for kind in ("scattered", "total"):
            field = vector(near, f"{kind}_e", "v_per_m") @ [0, 0.6, 0.8]
            expected = np.interp(far["time_s"], near["time_s"][1:-1], -1e-7 * np.diff(field, 2) / step**2)
            self.assertLess(abs(far[f"{kind}_r_e_theta_v"] - expected).max(), 0.02 * abs(expected).max())

        inside = self.table("probe", dipole, "--point", "0.1,0,0")
        self.assertLess(abs(vector(inside, "total_e", "v_per_m")).max(),
                        0.02 * abs(vector(inside, "scattered_e", "v_per_m")).max())
        self.refused("probe", dipole, "--point", "0.7,0.2,0.3", saying="lies on the dipole")

    def test_refusals(self):
        vertices, _ = self.sphere(2)
        result = self.solve("small", "sigma = 4e-9")
        for words, saying in ((["probe"], "give --point"), (["probe", "--point", "1,2"], "three numbers"),
                              (["probe", "--x", 1, "--z", 1], "needs --y"),
                              (["probe", "--point", listed(vertices[3])], "on the surface"),
                              (["probe", "--point", "0,0,1e12"], "too far"),
                              (["probe", "--point", "0,0,1e300"], "out of range"),
                              (["current", "--point", "0,0,1", "--wave", 0.5], "no wave 0.5"),
                              (["current", "--x", "0:9999:1", "--y", "0:9999:1", "--z", 0], "the limit"),
                              (["far-field", "--theta", 0], "--phi")):
            with self.subTest(words):
                self.assertEqual(self.refused(words[0], result, *words[1:], saying=saying).stdout, "")


@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "matplotlib is missing")
class PlotTest(ScatteringTest):
    def plot(self, *words, table=None, status=0):
        done = subprocess.run([sys.executable, SOURCE / "tools/plot.py", *words, "--output", "picture.png"],
                              input=table, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr

    def colours(self):
        """The picture's red, green and blue, each [row, column]."""
        from matplotlib.image import imread
        return imread(self.folder / "picture.png").transpose(2, 0, 1)[:3]

    def test_pictures(self):
        self.sphere(3)
        result = self.solve("ball", f"max_frequency = {frequency_of(3)}")
        hot = []
        for elevation in ("90", "-90"):  # as the pulse arrives, the lit side is red and the shadow is not
            self.plot("surface", result, "--time", "1e-8", "--view", "0", elevation)
            red, _, blue = self.colours()
            hot.append(np.mean(red > blue + 0.3))
        self.assertGreater(hot[0], 0.1 + hot[1])
        self.assertIn("outside the run", self.plot("surface", result, "--time", "1", status=2))

        rcs = self.echomot("rcs", result, "--frequency", 2e8, "--theta", "0:180:10", "--phi", "0,90").stdout
        history = self.echomot("current", result, "--point", "0,0,1", "--point", "0,1,0").stdout
        for command, table in (("rcs", rcs), ("history", history)):
            self.plot(command, "-", table=table)
            red, _, blue = self.colours()
            self.assertGreater(min(np.sum(red > blue + 0.3), np.sum(blue > red + 0.3)), 200)  # two curves
        self.assertIn("time_s", self.plot("history", "-", table=rcs, status=2))
