"""Ports, patterns and the ground plane: against nec2c, reciprocity, and a meshed image."""

import csv
import importlib.util
import io
import re
import shutil
import subprocess
import unittest
import warnings

import numpy as np
from complex_tables import ComplexTest, joined, phasor, phasors, sheet
from scattering import IMPEDANCE, LIGHT_SPEED, listed, off_text, vector

WIDTH = 0.01
BAND = np.arange(130e6, 161e6, 2e6)
YAGI = [(-0.4, 1.04), (0, 0.96), (0.3, 0.88)]  # each element's x and length
DRIVEN = "source = ports; max_frequency = 3e8"
needs_nec2c = unittest.skipUnless(shutil.which("nec2c"), "nec2c is not installed")


def strip(x, low, high, cells):
    return sheet(lambda u, v: (x, WIDTH * (u - 0.5), low + v * (high - low)), 1, cells)


def element(x, length, half=False):
    """A strip about z = 0, or its upper half. Its cells shrink at the tips, where the charge gathers."""
    first = 0 if half else -1

    def point(u, v):
        return x, WIDTH * (u - 0.5), length / 2 * np.sin(np.pi / 2 * (first + v * (1 - first)))
    return sheet(point, 1, 15 * (1 - first))


def wire(tag, x, low, high, segments):
    """The card of the wire that a strip acts as."""
    return f"GW {tag} {segments} {x} 0 {low} {x} 0 {high} {WIDTH / 4}"


def port(name, x, z=0, resistance=50):
    return f"[port.{name}]; position = {x} 0 {z}; direction = 0 0 1; resistance = {resistance}"


def resonance(impedance):
    """Where in BAND the reactance rises through zero."""
    assert impedance.imag[0] < 0 < impedance.imag[-1] and np.all(np.diff(impedance.imag) > 0)
    return np.interp(0, impedance.imag, BAND)


def reflection(z):
    """The S matrices of normalised impedance matrices."""
    return np.linalg.solve(z + np.eye(z.shape[1]), z - np.eye(z.shape[1]))


class AntennaTest(ComplexTest):
    def nec2c(self, cards, theta, phi):
        """The impedance, and the gain in dBi in one direction, over BAND."""
        sweep = f"FR 0 {len(BAND)} 0 0 {BAND[0] / 1e6} {(BAND[1] - BAND[0]) / 1e6}"
        self.write("deck.nec", "\n".join(["CE", *cards, sweep, f"RP 0 1 1 1000 {theta} {phi}", "EN", ""]))
        subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=self.folder, check=True)
        text = (self.folder / "deck.out").read_text()
        feeds = [line.split() for line in re.findall(r"INPUT PARAMETERS.*\n.*\n.*\n(.*)", text)]
        gains = re.findall(rf"(?m)^ +{theta}\.00 +{phi}\.00 +\S+ +\S+ +(\S+) ", text)
        return np.array([float(feed[6]) + 1j * float(feed[7]) for feed in feeds]), np.array(gains, float)

    def compare(self, name, mesh, more, cards, theta=90):
        self.write(f"{name}.off", off_text(*mesh))
        result = self.solve(name, DRIVEN, f"{name}.off", more)
        rows = self.table("ports", result, "--frequency", listed(BAND))
        found, (exact, gain) = phasor(rows, "z", "ohm"), self.nec2c(cards, theta, 0)
        np.testing.assert_allclose(rows["s_re"] + 1j * rows["s_im"], (found - 50) / (found + 50), atol=1e-5)
        tuned = resonance(exact)
        self.assert_below(abs(resonance(found) / tuned - 1), 0.02, f"{name}: resonance")
        self.assert_below(abs(np.interp(tuned, BAND, found - exact)), 5, f"{name}: impedance there, ohms")
        pattern = self.table("pattern", result, "--frequency", listed(BAND), "--theta", theta, "--phi", 0)
        self.assert_below(abs(np.interp(tuned, BAND, pattern["gain_dbi"] - gain)), 0.3, f"{name}: gain, dB")
        accepted = pattern["gain_dbi"] + 10 * np.log10(1 - rows["s_re"] ** 2 - rows["s_im"] ** 2)
        self.assert_below(abs(np.interp(tuned, BAND, accepted - pattern["realized_gain_dbi"])), 0.3,
                          f"{name}: realized gain against gain and mismatch, dB")
        return result

    @needs_nec2c
    def test_a_dipole(self):
        result = self.compare("dipole", element(0, 1), port("feed", 0),
                              [wire(1, 0, -0.5, 0.5, 41), "GE 0", "EX 0 1 21 0 1 0"])
        low = self.echomot("ports", result, "--frequency", 1e4)
        self.assertIn("may be wrong", low.stderr)
        self.assertLess(abs(complex(*map(float, low.stdout.split()[1].split(",")[3:5])) - 1), 1e-3)
        self.refused("rcs", result, "--frequency", 1e8, "--monostatic", saying="needs a plane wave")
        self.refused("ports", result, "--frequency", 1e8, "--touchstone", "a.s2p", saying="end it with .s1p")
        self.refused("ports", result, "--frequency", 1e8, "--touchstone", "no/a.s1p", saying="cannot write",
                     status=1, ranks=2)

    @needs_nec2c
    def test_a_monopole_on_the_ground(self):
        vertices, triangles = element(0, 1, half=True)
        result = self.compare("monopole", (vertices - [0, 0, 0.2], triangles),
                              f"[ground]; z = -0.2; {port('feed', 0, -0.2)}",
                              [wire(1, 0, 0, 0.5, 20), "GE 1", "GN 1", "EX 0 1 1 0 1 0"], theta=80)
        below = self.table("pattern", result, "--frequency", 1e8, "--theta", 91, "--phi", 0)
        self.assertEqual(below["gain_dbi"], -300)

    @needs_nec2c
    def test_a_yagi(self):
        self.compare("yagi", joined(*(element(x, size) for x, size in YAGI)),
                     port("feed", 0),
                     [*(wire(k + 1, x, -size / 2, size / 2, 41) for k, (x, size) in enumerate(YAGI)), "GE 0",
                      "EX 0 2 21 0 1 0"])

    def matrices(self, result, names, *words, **options):
        """S and Z, [frequency, to, from]."""
        text = self.echomot("ports", result, "--frequency", listed(BAND), *words, **options).stdout
        rows = list(csv.DictReader(io.StringIO(text)))
        self.assertEqual([(row["to"], row["from"]) for row in rows],
                         [(a, b) for a in names for b in names] * len(BAND))
        return (np.reshape([float(row[real]) + 1j * float(row[imaginary]) for row in rows],
                           (-1, len(names), len(names)))
                for real, imaginary in (("s_re", "s_im"), ("z_re_ohm", "z_im_ohm")))

    def check_touchstone(self, name, ports, s, resistance):
        with self.subTest(file=name):
            if not importlib.util.find_spec("skrf"):
                self.skipTest("scikit-rf is not installed")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                import skrf
            with open(self.folder / name) as file:
                network = skrf.Network()
                network.read_touchstone(file)
            self.assertEqual((network.port_names, list(network.f)), (ports, list(BAND)))
            np.testing.assert_array_equal(network.z0, resistance)
            np.testing.assert_allclose(network.s, s, atol=1e-6)

    def test_touchstone_files_of_two_and_five_ports(self):
        self.write("strip.off", off_text(*strip(0, -0.5, 0.5, 10)))
        for count in 2, 5:
            names, file = [f"p{k}" for k in range(count)], f"strip.s{count}p"
            ports = "; ".join(port(name, 0, 0.1 * k - 0.3) for k, name in enumerate(names))
            result = self.solve(f"strip{count}", DRIVEN, "strip.off", ports)
            s, _ = self.matrices(result, names)
            self.echomot("ports", result, "--frequency", listed([*BAND[::-1], BAND[3]]), "--touchstone", file)
            self.check_touchstone(file, names, s, 50)
        self.assertEqual(max(len(line.split()) for line in (self.folder / file).read_text().splitlines()), 9)

    def test_a_step_that_is_too_long_for_a_strip_draws_warnings(self):
        self.write("strip.off", off_text(*strip(0, -0.5, 0.5, 10)))
        for source, words in ((DRIVEN, ("pattern", "--theta", 90, "--phi", 0)),
                              ("theta = 90; polarization = V; max_frequency = 3e8", ("cross-section",))):
            result = self.solve(words[0], source, "strip.off", f"[time]; step = 1.6e-10; {port('feed', 0)}")
            self.assertIn("shorter time.step", self.echomot(*words, result, "--frequency", 1.4e8).stderr)

    def test_lossy_elements_that_send_and_receive(self):
        self.write("row.off", off_text(*joined(*(strip(x, -size / 2, size / 2, 16) for x, size in YAGI))))
        names, resistances = ["rear", "feed", "-front"], np.array([75, 50, 20])
        loads = "; ".join(["[surface]; resistance = 0.2; [time]; step = 2.5e-11",
                           *(port(name, x, 0, r) for name, (x, _), r in zip(names, YAGI, resistances))])
        result = self.solve("row", DRIVEN, "row.off", loads)
        s, z = self.matrices(result, ["rear", "feed", "'-front"], "--touchstone", "row.s3p", ranks=2)
        self.assert_below(abs(s - s.transpose(0, 2, 1)), 1e-2, "reciprocity")
        self.assert_below(np.linalg.svd(s, compute_uv=False), 1, "passivity")
        root = np.diag(resistances ** 0.5)
        normalised = np.linalg.inv(root) @ z @ np.linalg.inv(root)
        np.testing.assert_allclose(reflection(normalised), s, atol=1e-5)
        self.check_touchstone("row.s3p", names, reflection(z / 75), 75)

        at = "--frequency", listed(BAND)
        pattern = self.table("pattern", result, *at, "--theta", 70, "--phi", 30, ranks=2)
        self.assertGreater((pattern["directivity_dbi"] - pattern["gain_dbi"]).min(), 0.3)
        mismatch = 10 * np.log10(1 - abs(np.diagonal(s, axis1=1, axis2=2).T.ravel()) ** 2)
        self.assert_below(abs(pattern["gain_dbi"] + mismatch - pattern["realized_gain_dbi"]), 0.1,
                          "lossy power balance, dB")

        # What a load takes from a wave follows from the realized gain towards its source.
        result = self.solve("lit", "theta = 70; phi = 30; polarization = V; max_frequency = 3e8", "row.off",
                            loads)
        rows = self.table("ports", result, *at, ranks=2)
        current, voltage = (phasor(rows, *name).reshape(-1, 3) for name in (("i", "a"), ("v", "v")))
        np.testing.assert_allclose(voltage, -resistances * current, rtol=1e-5)
        gain = 10 ** (pattern["realized_gain_dbi"].reshape(3, -1).T / 10)
        area = gain * (LIGHT_SPEED / BAND[:, None]) ** 2 / (4 * np.pi)
        self.assert_near(IMPEDANCE * resistances * abs(current) ** 2, area, 0.02, "effective area")
        sections = self.table("cross-section", result, *at, ranks=2)
        self.assertGreater((sections["absorbed_m2"] / sections["extinct_m2"]).min(), 0.2)
        spent = sections["scattered_m2"] + sections["absorbed_m2"]
        self.assert_below(abs(spent / sections["extinct_m2"] - 1), 0.02, "lossy energy balance")
        self.refused("ports", result, *at, "--touchstone", "lit.s3p", saying="incident.source = ports")


class GroundTest(ComplexTest):
    """A leaning plate stands on the ground. Its twin in free space has a meshed image, and is lit twice."""

    GROUND = -0.25
    TIMING = "sigma = 1.5e-9; delay = 1.6e-8"
    STEPS = "[time]; step = 2e-10; steps = 400; [solver]; method = direct"
    POINTS = "--point", "0.5,0.2,0.1", "--point", "0.05,0.1,-0.24"
    AT = "--frequency", "1e8,2.5e8"

    def setUp(self):
        super().setUp()
        vertices, triangles = sheet(lambda u, v: (0.1 + 0.3 * v, 0.5 * u, self.GROUND + 0.5 * v), 4, 5)
        self.write("real.off", off_text(vertices, triangles))
        self.write("both.off", off_text(*joined((vertices, triangles), (self.image(vertices), triangles))))

    def image(self, points):
        return np.multiply(points, [1, 1, -1]) + [0, 0, 2 * self.GROUND]

    def solve_all(self, source, image):
        """The run over the ground, and the two whose sum it should be."""
        ground = f"{self.STEPS}; [ground]; z = {self.GROUND}"
        return [self.solve("over", f"{source}; {self.TIMING}", "real.off", ground),
                self.solve("direct", f"{source}; {self.TIMING}", "both.off", self.STEPS),
                self.solve("image", f"{image}; {self.TIMING}", "both.off", self.STEPS)]

    def assert_sum(self, results, words, read, what, weight=1):
        over, direct, image = (self.table(words[0], result, *words[1:]) for result in results)
        if "time_s" in over.dtype.names:
            exact = sum(np.column_stack([np.interp(over["time_s"], rows["time_s"], column, left=0)
                                         for column in read(rows).T]) for rows in (direct, image))
        else:
            exact = read(direct) + weight * read(image)
        self.assert_near(read(over), exact, 5e-3, f"ground: {what}")
        return over

    def test_a_plane_wave(self):
        wave = f"phi = 20; polarization = V; origin = 0 0 {self.GROUND}"
        results = self.solve_all(f"theta = 50; {wave}", f"theta = 130; {wave}")
        k = 2 * np.pi * np.array([1e8, 2.5e8]) / LIGHT_SPEED
        shift = np.repeat(np.exp(2j * k * self.GROUND * np.cos(np.radians(50))), 2)[:, None]
        self.assert_sum(results, ("rcs", *self.AT, "--theta", "30,90", "--phi", 100, "--complex"),
                        lambda rows: np.column_stack([phasor(rows, f"s_{part}", "m")
                                                      for part in ("theta", "phi")]), "amplitudes", shift)
        self.assert_sum(results, ("probe", *self.AT, *self.POINTS), lambda rows: np.hstack(
            [phasors(rows, "total_e", "v_per_m"), IMPEDANCE * phasors(rows, "total_h", "a_per_m")]),
                        "phasors", shift)
        self.assert_sum(results, ("probe", *self.POINTS[2:]), lambda rows: np.hstack(
            [vector(rows, "total_e", "v_per_m"), IMPEDANCE * vector(rows, "total_h", "a_per_m")]),
                        "probe in time")
        self.assert_sum(results, ("current", "--point", "0.1,0.05,-0.24"),
                        lambda rows: vector(rows, "j", "a_per_m"), "current in time")
        sections = self.table("cross-section", results[0], *self.AT)
        self.assert_below(abs(sections["scattered_m2"] / sections["extinct_m2"] - 1), 0.02,
                          "ground: energy balance")
        self.assertEqual(self.table("rcs", results[0], *self.AT, "--theta", 100, "--phi",
                                    0)["rcs_theta_dbsm"].max(), -300)
        self.assertFalse(phasors(self.table("probe", results[0], *self.AT, "--point", "0,0,-0.3"), "total_e",
                                 "v_per_m").any())
        self.assertFalse(vector(self.table("probe", results[0], "--point", "0,0,-0.3"), "total_e",
                                "v_per_m").any())

    def test_a_dipole(self):
        position, dipole = [0.7, 0.1, 0.1], "source = dipole; position = {}; polarization = {} 0 0.8"
        results = self.solve_all(dipole.format(listed(position), 0.6),
                                 dipole.format(listed(self.image(position)), -0.6))
        self.assert_sum(results, ("probe", *self.AT, *self.POINTS),
                        lambda rows: phasors(rows, "total_e", "v_per_m"), "a dipole's phasors")
        direction = "--theta", 60, "--phi", 200
        far = self.assert_sum(results, ("far-field", *direction), lambda rows: np.column_stack(
            [rows[f"total_r_e_{part}_v"] for part in ("theta", "phi")]), "a dipole's far field")
        cosine, weight = np.polynomial.legendre.leggauss(8)
        rows = self.table("pattern", results[0], "--frequency", 2e8, "--phi", "0:340:20",
                          "--theta", listed([60, *np.degrees(np.arccos((cosine + 1) / 2))]))
        rings = (10 ** (rows["directivity_dbi"][18:] / 10)).reshape(8, -1).mean(axis=1)
        self.assertAlmostEqual(weight @ rings / 4, 1, 3)
        theta, phi = (abs(np.exp(-4e8j * np.pi * far["time_s"]) @ far[f"total_r_e_{part}_v"])
                      for part in ("theta", "phi"))
        self.assertAlmostEqual(rows["gain_theta_dbi"][10] - rows["gain_phi_dbi"][10],
                               20 * np.log10(theta / phi), delta=0.05)
