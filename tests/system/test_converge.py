"""The command `converge`: against the Mie series, and against Python."""

import importlib.util
import shutil
import subprocess
import sys
import unittest

import numpy as np
from harness import PROGRAM
from scattering import RADIUS, ScatteringTest, frequency_of, listed, mie

sys.path.insert(0, str(PROGRAM.resolve().parent / "python"))

CASE = f"[mesh]\nfile = {{}}\n[incident]\nmax_frequency = {frequency_of(1.0)}\n"
BALL = f'SetFactory("OpenCASCADE");\nSphere(1) = {{0, 0, 0, {RADIUS}}};\n'
NEEDS_GMSH = unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")


class Converge(ScatteringTest):
    @NEEDS_GMSH
    def test_the_change_on_a_coarse_sphere_is_most_of_its_error(self):
        """The error falls as the square of the edges, so halving them removes three quarters of it."""
        self.write("ball.geo", BALL)
        subprocess.run("gmsh ball.geo -2 -order 2 -clmin 0.3 -clmax 0.3 -o ball.msh".split(), cwd=self.folder,
                       check=True, capture_output=True)
        self.write("ball.ini", CASE.format("ball.msh"))
        sizes = np.array([0.4, 0.6, 0.8])
        done = self.echomot("converge", "ball.ini", "--frequency", listed(frequency_of(sizes)))
        change = np.loadtxt(done.stdout.splitlines(), delimiter=",", skiprows=1)[:, 2]
        exact = [mie.bistatic_rcs(ka / RADIUS, RADIUS, np.array([np.pi]))[0][0] for ka in sizes]
        error = abs(self.rcs("ball.h5", sizes, 0, 0)[0, :, 0, 0, 0] - 10 * np.log10(exact))
        self.assertGreater(error.min(), 0.2)
        np.testing.assert_allclose(change / error, 0.75, atol=0.1)
        self.assertNotIn("same flat facets", done.stderr)

    @NEEDS_GMSH
    def test_a_cad_file_is_meshed_again(self):
        self.write("ball.geo", BALL)
        self.write("ball.ini", CASE.format("ball.geo"))
        logs = [self.echomot("run", "ball.ini", "--dry-run", "--set", f"mesh.refinement={factor}").stderr
                for factor in (1, 1.5)]
        given, finer = (int(log.split("Gmsh made ")[1].split()[0]) for log in logs)
        self.assertAlmostEqual(finer / given, 1.5 ** 2, delta=0.25)

    @unittest.skipUnless(importlib.util.find_spec("xarray"), "xarray is missing")
    def test_two_ranks_agree_with_python(self):
        import echomot
        self.sphere(1)
        case = self.write("a.ini", CASE.format("sphere.off").replace(str(frequency_of(1.0)), "7e7"))
        self.assertIn("'echomot converge'", self.echomot("run", case, "--set", "incident.phi=0,30").stderr)
        done = self.echomot("converge", case, "--set", "incident.phi=0,30", ranks=2)
        for text in "a.h5 already holds this case", "From 20 to 80 triangles", "same flat facets":
            self.assertEqual(done.stderr.count(text), 1, done.stderr)
        header, *rows = done.stdout.splitlines()
        self.assertEqual(header, "frequency_hz,mean_change_db,largest_change_db")
        change = echomot.convergence(case, incident=dict(phi=[0, 30]),
                                     output=dict(file=self.folder / "python.h5")).change
        np.testing.assert_allclose(np.loadtxt(rows, delimiter=",").T,
                                   [change.frequency, change.mean_change, change.largest_change], rtol=5e-3)

    def test_refusals(self):
        self.write("a.ini", CASE.format("absent.off"))
        self.refused("converge", "a.ini", saying="absent.off")
        self.refused("converge", "a.ini", "--refinement", 0, saying="--refinement must be above 1")
        self.refused("converge", "a.ini", "--refinement", 9, saying="from 1.1 to 4", ranks=2)
