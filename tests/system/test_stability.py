"""The fast method on awkward bodies: a slice of the survey, the safety net, ranks, sweeps and restarts."""

import shutil
import subprocess
import sys
import unittest
from random import Random

from harness import PROGRAM, SOURCE, environment
from runs import RunTest, settings

sys.path.append(str(SOURCE / "tools" / "benchmarks"))
from survey_bodies import geometry  # noqa: E402

FAST = dict(mesh_file="body.msh", incident_sigma=0.15, time_step=0.02, incident_theta=62, incident_phi=30,
            solver_method="fmm")
WEAK = dict(FAST, solver_damping=1e-3, solver_leaf_width=0.14, solver_levels=1, solver_space_order=4,
            solver_time_order=5, solver_tolerance=0.1, time_steps=1500, output_every=10)


@unittest.skipUnless(shutil.which("gmsh"), "Gmsh is not installed")
class Stability(RunTest):
    def make_body(self, kind, edge, seed=2):
        self.write("body.geo", geometry(kind, Random(f"{kind}{seed}")))
        subprocess.run(["gmsh", "-2", "body.geo", "-setnumber", "h", str(edge), "-o", "body.msh"],
                       cwd=self.folder, check=True, capture_output=True)

    def test_a_slice_of_the_survey(self):
        done = subprocess.run([sys.executable, SOURCE / "tools/benchmarks/survey.py", "--echomot", PROGRAM,
                               "--only", "41", "43", "45", "31", "--steps", "3000"],
                              env=environment(), capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("4 bodies, 3000 steps: 0 grew, and 0 needed", done.stdout)

    def test_ranks_threads_sweeps_and_restarts_agree_on_a_body_with_fins(self):
        """Rounding, which differs with the order of sums, drives loops where the EFIE acts alone."""
        self.make_body("finned", 0.06)
        keys = dict(FAST, time_step=0.04, time_steps=160, incident_sigma=0.3)
        self.run_case(output_file="whole.h5", **keys)
        whole = self.read("waves/0/J", "whole.h5")
        self.echomot("run", "case.ini", *settings(**keys), ranks=3, threads=2)
        self.assert_close(self.read("waves/0/J"), whole, 2e-4)
        self.run_case(ranks=2, **dict(keys, incident_phi="30:110:10", output_every=1, solver_wave_groups=1))
        self.assert_close(self.read("waves/0/J"), whole, 2e-4)
        self.run_case(ranks=2, **dict(keys, time_steps=131))
        self.run_case("--restart", ranks=3, **keys)
        self.assert_close(self.read("waves/0/J"), whole, 2e-4)

    def test_a_restart_takes_up_the_loop_damper_where_it_was(self):
        keys = dict(mesh_file=SOURCE / "inputs" / "tube.off", incident_theta=90, time_step=0.016,
                    solver_method="fmm", output_every=100)
        self.run_case(time_steps=703, output_file="whole.h5", **keys)
        self.run_case(time_steps=700, **keys)
        self.run_case("--restart", time_steps=703, **keys)
        self.assert_close(self.read("lowpass", "case.checkpoint.h5"),
                          self.read("lowpass", "whole.checkpoint.h5"), 1e-3)

    def test_the_safety_net_plans_again_says_so_and_records_it(self):
        self.make_body("pipe", 0.05)
        log = self.run_case(ranks=2, **WEAK)
        self.assertEqual(log.count("planning again with solver.damping = 1,"), 1, log)
        self.assertRegex(self.read("case").decode(), r"planned and marched again: 1\n(.*\n)*# damping = 1\n")
        self.run_case(output_file="safe.h5", **dict(WEAK, solver_damping=1))
        self.assert_close(self.read("waves/0/J")[:30], self.read("waves/0/J", "safe.h5")[:30], 2e-3)
        log = self.run_case("--restart", **dict(WEAK, time_steps=1600))
        self.assertIn("resumed at step 1500", log)
        self.assertIn("marched again: 1\n", self.read("case").decode())

    def test_without_dampers_slow_growth_is_reported_and_fast_growth_fails(self):
        self.make_body("pipe", 0.05)
        log = self.run_case(status=1, **dict(WEAK, solver_damping=0))
        self.assertLess(log.index("growing slowly"), log.index("keeps growing"))
        self.assertIn("no dampers", log.partition("error:")[2])
        self.assertNotIn("planning again", log)
