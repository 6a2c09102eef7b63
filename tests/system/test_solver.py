"""The solver as a whole: against the Mie series, and against itself in other units and on other ranks."""

import re
import sys

import numpy as np
from harness import SOURCE
from runs import RunTest, settings

sys.path.insert(0, str(SOURCE / "tools"))
from support import mie  # noqa: E402

FAST = dict(solver_order=4, solver_leaf_edges=20, time_steps=80, incident_sigma=0.15, time_step=0.025)


class Solver(RunTest):
    def current(self, *words, threads=1, env=None, ranks=None, **keys):
        self.echomot("run", "case.ini", *settings(output_overwrite="yes", **keys), *words, ranks=ranks,
                     threads=threads, env=env)
        return self.read("waves/0/J")

    def error_against_mie(self, pulse, step):
        centroids = self.read("mesh/vertices")[self.read("mesh/triangles")].mean(axis=1)
        found = self.read("waves/0/J")
        exact = mie.surface_current(centroids, step, len(found), pulse)
        return np.linalg.norm(found - exact) / np.linalg.norm(exact)

    def test_the_papers_first_case_matches_mie(self):
        self.make_sphere(8)
        self.echomot("run", SOURCE / "inputs" / "paper_sphere.ini",
                     *settings(mesh_file="sphere.off", solver_method="direct", output_file="case.h5"))
        self.assertLess(self.error_against_mie(mie.paper_pulse, 0.005), 0.135)

    def test_each_equation_and_spline_converges_to_mie(self):
        def pulse(t):
            return np.exp(-(t - 1.5) ** 2 / (2 * 0.25**2))

        for choice in {}, {"solver_equation": "cfie2"}, {"solver_spline_order": 1}, {"solver_quadrature": 7}:
            errors = []
            for divisions in 2, 4:
                self.make_sphere(divisions)
                step = 0.1 / divisions
                self.current(incident_direction="0 0 -1", incident_polarization="1 0 0",
                             incident_origin="0 0 0.5", time_step=step, time_steps=40 * divisions, **choice)
                errors.append(self.error_against_mie(pulse, step))
            self.assertLess(errors[1], min(0.1, 0.6 * errors[0]), choice)

    def test_ranks_threads_and_kernels_agree(self):
        self.make_sphere(6)
        reference = self.current(**FAST)
        for way in (dict(ranks=2), dict(ranks=3, threads=2), dict(ranks=5),
                    dict(env={"ECHOMOT_SIMD": "avx2"}), dict(env={"ECHOMOT_SIMD": "portable"})):
            with self.subTest(**way):
                self.assert_close(self.current(**way, **FAST), reference)

    def test_ranks_may_outnumber_the_groups_of_rows(self):
        self.make_sphere(1)
        self.assert_close(self.current(ranks=5, time_steps=60), self.current(time_steps=60))

    def test_si_units_agree_with_the_papers(self):
        self.make_sphere(6)
        reference = self.current(**FAST)
        epsilon, mu = 8.8541878128e-12, 1.25663706212e-6
        second = 1e-3 * (epsilon * mu) ** 0.5
        scaled = dict(FAST, mesh_unit="mm", medium_epsilon=epsilon, medium_mu=mu,
                      incident_sigma=0.15 * second, time_step=0.025 * second)
        self.assert_close(self.current(**scaled) * (mu / epsilon) ** 0.5, reference)

    def test_the_error_is_within_the_tolerance(self):
        self.make_sphere(7)
        run = dict(incident_sigma=0.15, time_step=0.025, time_steps=140)
        direct = self.current(solver_method="direct", **run)
        for tolerance in 3e-2, 3e-3:
            fast = self.current(solver_method="fmm", solver_tolerance=tolerance, **run)
            self.assert_close(fast, direct, tolerance)
            self.assertGreater(np.linalg.norm(fast - direct), 1e-5 * np.linalg.norm(direct))

    def test_the_stored_plan_dictates_the_same_run(self):
        self.make_sphere(7)
        planned = self.current(solver_method="fmm", time_steps=60)
        keys = re.findall(r"^# (\w+) = (.*)", self.read("case").decode(), re.MULTILINE)
        self.assertEqual(len(keys), 6)
        self.assert_close(self.current(time_steps=60, **{f"solver_{key}": value for key, value in keys}),
                          planned)

    def test_the_peak_memory_is_not_the_launchers(self):
        ballast = np.ones(50_000_000)
        self.current(time_steps=20)
        self.assertTrue(1e6 < self.read("cost/peak_bytes").max() < ballast.nbytes)

    def test_an_open_plate_stays_quiet_for_thirty_transits(self):
        self.echomot("run", SOURCE / "inputs" / "plate.ini", *settings(
            incident_phi=80, incident_polarization="theta", time_steps=1650, output_file="case.h5"))
        size = np.linalg.norm(self.read("waves/0/J"), axis=2).max(axis=1)
        late = self.read("time") > 30 * 0.3072 / 299792458
        self.assertLess(size[late].max(), 0.01 * size.max())

    def test_a_slender_body_stays_stable(self):
        self.echomot("run", "case.ini", *settings(
            mesh_file=SOURCE / "inputs" / "almond.off", incident_sigma=0.012, time_step=0.003,
            time_steps=1000, solver_leaf_width=0.024, solver_levels=1, solver_space_order=3,
            solver_time_order=3, output_every=0))
        self.assertLess(self.read("progress/residue").max(), 1e-3)


class Planner(RunTest):
    def plan(self, *words, method=None, **keys):
        done = self.echomot("run", "case.ini", "--dry-run", *words, *settings(**keys), method=method)
        return done.stdout + done.stderr

    def refuses(self, saying, **keys):
        self.refused("run", "case.ini", "--dry-run", *settings(**keys), saying=saying)

    def test_auto_takes_the_cheaper_method(self):
        self.plan(method="direct")
        self.make_sphere(20)
        self.plan(method="fast")

    def test_what_the_fast_method_cannot_do_is_refused_with_the_reason(self):
        self.make_sphere(8)
        self.refuses("cannot meet", solver_method="fmm", solver_tolerance=2e-5, incident_sigma=0.05)
        self.refuses("single precision", solver_tolerance=1e-8)
        self.refuses("spline_order", solver_method="fmm", solver_spline_order=3)
        self.refuses("leaf_width", solver_leaf_width=0.01)
        self.refuses("mesh.unit", time_step=1e-12)

    def test_open_and_thin_bodies_take_the_fast_method(self):
        for body, unit in ("plate", "in"), ("thin_plate", "m"):
            keys = dict(mesh_file=SOURCE / "inputs" / f"{body}.off", mesh_unit=unit, mesh_max_edge=0.005,
                        time_step=0.004)
            self.assertNotIn("unstable", self.plan(method="fast", **keys))
            self.assertIn("unstable", self.plan(solver_order=4, **keys))
            self.assertIn("unstable", self.plan(method="fast", solver_damping=0, **keys))

    def test_a_hole_in_a_sphere_costs_little_memory(self):
        self.make_sphere(32)
        whole = self.plan(method="fast", incident_sigma=0.1, time_step=0.0125)
        lines = (self.folder / "sphere.off").read_text().splitlines()
        self.write("sphere.off", "\n".join([lines[0], lines[1].replace("20480", "20479"), *lines[2:-1]]))
        holed = self.plan(method="fast", incident_sigma=0.1, time_step=0.0125)
        self.assertIn("EFIE alone", holed)
        sizes = [float(re.search(r"memory: (\S+) GB", log)[1]) for log in (whole, holed)]
        self.assertLess(sizes[1], 1.5 * sizes[0])

    def test_a_pulse_far_too_long_for_the_mesh(self):
        self.refuses("far too long for the mesh", time_step="", incident_sigma=1e5)
        self.assertIn("warning: the pulse is far too long", self.plan(time_step="", incident_sigma=5e3))
        self.assertNotIn("too long", self.plan(time_step="", incident_sigma=1e5, time_steps=10))

    def test_scenes_at_the_limits_of_the_tree(self):
        self.make_sphere(4)
        self.write_twice("apart.off", 3000)
        for method in "auto", "direct":
            self.refuses("too far apart", mesh_file="apart.off", solver_method=method)
        self.make_sphere(100)
        self.refuses("solver.levels", solver_leaf_width=0.015, solver_levels=1, time_step=0.005)

    def test_a_mesh_too_coarse_for_cells_takes_the_direct_method(self):
        self.assertIn("direct method runs", self.plan(method="direct", solver_order=4))

    def test_warnings(self):
        self.make_sphere(8)
        self.assertNotIn("warning", self.plan())
        self.assertIn("mesh is too coarse", self.plan(incident_sigma=0.02, time_step=0.002))
        self.assertIn("step is too coarse", self.plan(time_step=0.2))
        for key, value in ("equation", "cfie3"), ("derivative", "kernel"), ("theta", 0.1):
            self.assertIn("unstable", self.plan(solver_order=4, **{f"solver_{key}": value}))

    def test_the_model_matches_what_ranks_count(self):
        self.make_sphere(10)
        keys = dict(solver_leaf_width=0.15, solver_levels=2, time_steps=24)
        plan = self.plan("--ranks", 3, **keys)
        self.run_case(ranks=3, **keys)
        phases = self.read("cost/phases").decode().splitlines()
        for line, figure, phase, slack in (("near multiply-adds", "multiply_adds", "near march", 0.1),
                                           ("M2L multiply-adds", "multiply_adds", "M2L products", 0.1),
                                           ("ghost currents, bytes", "message_bytes", "near march", 0.001),
                                           ("ghost moments, bytes", "message_bytes", "M2L products", 0.001)):
            predicted = float(re.search(line + r" +(\S+)", plan)[1])
            counted = self.read(f"cost/{figure}")[phases.index(phase), 1] / 24
            self.assertAlmostEqual(predicted / counted, 1, delta=slack, msg=line)
