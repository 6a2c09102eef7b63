"""Radar cross sections from whole runs: the Mie series, reciprocity, and what must leave them unchanged."""

import subprocess
import sys
import unittest

import numpy as np
from harness import PROGRAM, SHARED, SOURCE, environment
from scattering import ScatteringTest, frequency_of, listed, off_text

BAND = f"max_frequency = {frequency_of(3)}"


class AccuracyTest(ScatteringTest):
    def test_the_worked_sphere_against_mie(self):
        self.echomot("run", SOURCE / "inputs/sphere_rcs.ini")
        self.assertLess(self.error_against_mie("sphere_rcs.h5", [1, 2, 4, 6, 8]), 0.2)

    def test_every_waveform_gives_the_same_cross_section(self):
        self.sphere(4)
        time = np.linspace(0, 12e-9, 121)
        pulse = (time - 6e-9) * np.exp(-((time - 6e-9) / 1.3e-9) ** 2) * 1e9
        self.write("pulse.csv", "".join(f"{t:.9g},{w:.9g}\n" for t, w in zip(time, pulse)))
        expected = self.rcs(self.solve("gaussian", BAND), [1.5, 2], [0, 50, 180], 30)
        for incident in ("waveform = modulated_gaussian; frequency = 1.7e8; sigma = 3e-9; amplitude = -40",
                         "waveform = table; table = pulse.csv",
                         "waveform = sin2; length = 4; origin = 0 0 2"):
            with self.subTest(incident):
                result = self.solve("other", incident + "; [time]; step = 1.5e-10")
                np.testing.assert_allclose(self.rcs(result, [1.5, 2], [0, 50, 180], 30)[..., 1],
                                           expected[..., 1], atol=0.1)

    def test_a_medium_scales_the_frequency(self):
        self.sphere(3)
        vacuum = self.rcs(self.solve("vacuum", BAND), 2, [0, 70], 30)
        result = self.solve("slow", f"max_frequency = {3 / (6 * np.pi)}; [medium]; epsilon = 4; mu = 9")
        rows = self.table("rcs", result, "--frequency", 2 / (6 * np.pi), "--theta", "0,70", "--phi", 30)
        np.testing.assert_allclose(rows["rcs_theta_dbsm"], vacuum[..., 0].ravel(), atol=0.005)

    def check_reciprocity(self, mesh, bound):
        """Source and observer change places, and so do their polarisations."""
        theta, phi = [40, 105], [25, 250]
        result = self.solve("swap", f"{BAND}; theta = 40, 105; phi = 25, 250; polarization = theta, phi",
                            mesh)
        amplitude = 10 ** (self.rcs(result, 2, theta, phi).reshape(8, 8) / 20)
        self.assertGreater(amplitude[0::2, 1::2].max(), 0.2 * amplitude.max())
        self.assertLess(abs(amplitude - amplitude.T).max(), bound * amplitude.max())

    def test_reciprocity_on_a_lopsided_body(self):
        vertices, triangles = self.sphere(5)
        x, y, z = vertices.T
        self.write("egg.off", off_text(np.column_stack([x + 0.6 * z * z, 0.7 * y + 0.3 * x, z]), triangles))
        self.check_reciprocity("egg.off", 0.01)

    def test_reciprocity_on_a_sphere_with_a_fin(self):
        vertices, triangles = self.sphere(5)
        # The first edge of the icosahedron runs along five edges of the mesh; the fin stands on them.
        poles = np.flatnonzero(np.bincount(triangles.ravel()) == 5)
        start = vertices[poles[0]]
        end = vertices[poles[np.argsort(-vertices[poles] @ start)[1]]]
        on_arc = (abs(vertices @ np.cross(start, end)) < 1e-9) & (
            vertices @ (start + end) > start @ (start + end) - 1e-9)
        root = sorted(np.flatnonzero(on_arc), key=lambda vertex: vertices[vertex] @ end)
        self.assertEqual(len(root), 6)
        grid = np.vstack([root, len(vertices) + np.arange(18).reshape(3, 6)])
        a, b, c, d = (part.ravel() for part in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]))
        vertices = np.vstack([vertices, *(scale * vertices[root] for scale in (1.2, 1.4, 1.6))])
        self.write("fin.off", off_text(vertices, np.vstack([triangles, np.c_[a, b, c], np.c_[a, c, d]])))
        self.assertIn("5 junction edges", self.echomot("mesh", "info", "fin.off").stdout)
        self.check_reciprocity("fin.off", 0.01)

    def test_a_sweep_equals_its_waves_one_by_one(self):
        vertices, triangles = self.sphere(3)
        self.write("egg.off", off_text(vertices * [1, 0.6, 0.8], triangles))
        sweep = self.solve("sweep", f"{BAND}; theta = 60; phi = 0:80:40; polarization = theta, phi; "
                                    "[solver]; wave_block = 4", "egg.off")
        back = self.table("rcs", sweep, "--frequency", frequency_of(2), "--monostatic", ranks=2)
        self.assertEqual(back["phi_deg"].tolist(), [0, 0, 40, 40, 80, 80])
        for wave, phi, part in ((1, 0, "phi"), (2, 40, "theta"), (5, 80, "phi")):
            alone = self.solve("alone", f"{BAND}; theta = 60; phi = {phi}; polarization = {part}", "egg.off")
            expected = self.rcs(alone, 2, [60, 130], phi)[..., wave % 2].ravel()
            swept = self.rcs(sweep, 2, [60, 130], phi, "--wave", wave)[..., wave % 2].ravel()
            np.testing.assert_allclose(swept, expected, atol=0.01)
            self.assertAlmostEqual(back[f"rcs_{part}_dbsm"][wave], swept[0], delta=1e-3)

    def test_formats_winding_and_units_leave_it_unchanged(self):
        vertices, triangles = self.sphere(3)
        expected = self.rcs(self.solve("plain", BAND), 2, [0, 60, 180], 30)
        random = np.random.default_rng(6)
        triangles = random.permutation(np.where(random.random((len(triangles), 1)) < 0.5, triangles,
                                                triangles[:, ::-1]))
        for name, text in mesh_files(1000 * vertices, triangles).items():
            with self.subTest(name):
                self.write(name, text)
                rcs = self.rcs(self.solve("variant", BAND, name, "unit = mm"), 2, [0, 60, 180], 30)
                np.testing.assert_allclose(rcs, expected, atol=0.002)

    @unittest.skipUnless((SHARED / "data/austin").is_dir(), "the Austin RCS Benchmark Suite is not at hand")
    def test_a_plate_of_two_triangles_against_the_austin_suite(self):
        done = subprocess.run([sys.executable, SOURCE / "tools/validation/austin.py", SHARED / "data/austin",
                               "--problems", "plate", "--echomot", PROGRAM, "--set", "incident.phi=0:80:20"],
                              cwd=self.folder, env=environment(), capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


def mesh_files(vertices, triangles):
    """The same triangles, wound as they are given, in each format."""
    def lines(form, rows):
        return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(rows.tolist(), 1))

    points, v, t, from_one = lines("{} {} {}", vertices), len(vertices), len(triangles), triangles + 1
    facet = "facet normal 0 0 0\nouter loop\n" + "vertex {} {} {}\n" * 3 + "endloop\nendfacet"
    return {
        "body.off": off_text(vertices, triangles),
        "body.obj": lines("v {} {} {}", vertices) + lines("f {} {} {}", from_one),
        "body.stl": "solid body\n" + lines(facet, vertices[triangles].reshape(-1, 9)) + "endsolid body\n",
        "body.ply": f"ply\nformat ascii 1.0\nelement vertex {v}\nproperty double x\nproperty double y\n"
                    f"property double z\nelement face {t}\nproperty list uchar int vertex_indices\n"
                    f"end_header\n{points}{lines('3 {} {} {}', triangles)}",
        "body2.msh": f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{v}\n{lines('{n} {} {} {}', vertices)}"
                     f"$EndNodes\n$Elements\n{t}\n{lines('{n} 2 2 1 1 {} {} {}', from_one)}$EndElements\n",
        "body4.msh": f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 {v} 1 {v}\n2 1 0 {v}\n"
                     f"{lines('{n}', vertices)}{points}$EndNodes\n$Elements\n1 {t} 1 {t}\n2 1 2 {t}\n"
                     f"{lines('{n} {} {} {}', from_one)}$EndElements\n",
        "body.bdf": f"BEGIN BULK\n{lines('GRID,{n},,{:.6f},{:.6f},{:.6f}', vertices)}"
                    f"{lines('CTRIA3,{n},1,{},{},{}', from_one)}ENDDATA\n",
        "body.unv": "    -1\n  2411\n" + lines("{n:10}" + "         1" * 3 + "\n" + "{:25.16E}" * 3, vertices)
                    + "    -1\n    -1\n  2412\n"
                    + lines("{n:10}        91" + "         1" * 3 + "         3\n" + "{:10}" * 3, from_one)
                    + "    -1\n",
    }


class CommandTest(ScatteringTest):
    def setUp(self):
        super().setUp()
        self.sphere(3)

    def test_rows_and_their_order(self):
        result = self.solve("plain", BAND + "; [output]; every = 0")
        done = self.echomot("rcs", result, "--frequency", "1e8,2e8", "--theta", "0,90", "--phi", "-45,45")
        lines = done.stdout.splitlines()
        self.assertEqual(lines[0], "wave,frequency_hz,theta_deg,phi_deg,rcs_theta_dbsm,rcs_phi_dbsm")
        self.assertEqual([[float(word) for word in line.split(",")[:4]] for line in lines[1:]],
                         [[0, f, theta, phi] for f in (1e8, 2e8) for theta in (0, 90) for phi in (-45, 45)])
        self.assertEqual(done.stderr, "")
        alone = self.rcs(result, [1, 2], [10, 100], 30)
        shared = self.rcs(result, [1, 2], [10, 100], 30, ranks=3, threads=2)
        np.testing.assert_allclose(shared, alone, atol=2e-4)

    def test_refusals(self):
        result = self.solve("narrow", "waveform = modulated_gaussian; frequency = 2e8; sigma = 6e-9")
        for words, saying in ((["2e8,4e8", "--monostatic"], "4e+08 Hz is outside the band"),
                              (["5e7", "--monostatic"], "outside the band"),
                              (["0", "--monostatic"], "positive"),
                              (["2e8"], "either --monostatic"),
                              (["2e8", "--monostatic", "--phi", 0], "either"),
                              (["2e8", "--theta", 0], "needs --phi"),
                              (["2GHz", "--monostatic"], "--frequency"),
                              (["2e8", "--monostatic", "--wave", 1], "no wave 1")):
            with self.subTest(words):
                self.assertEqual(self.refused("rcs", result, "--frequency", *words, saying=saying).stdout, "")
        self.refused("rcs", result, "--frequency", 4e8, "--monostatic", saying="outside the band", ranks=2)
        self.refused("rcs", "absent.h5", "--frequency", 2e8, "--monostatic", saying="absent.h5", ranks=2)
        self.refused("rcs", "narrow.ini", "--frequency", 2e8, "--monostatic", saying="narrow.ini")
        dipole = self.solve("dipole", BAND + "; source = dipole; position = 0 0 1; polarization = 1 0 0")
        self.refused("rcs", dipole, "--frequency", 2e8, "--monostatic", saying="far-field")

    def test_a_run_that_ended_early_draws_one_warning(self):
        for steps in (10, 75):
            result = self.solve("short", f"{BAND}; phi = 0, 90; [time]; step = 2.5e-10; steps = {steps}")
            done = self.echomot("rcs", result, "--frequency", listed(1e8), "--theta", 0, "--phi", 0)
            self.assertEqual(done.stderr.count("warning: the run ended before the current died away"), 1)
