"""PETSc's options: they reach the Z1 solve, are recorded, and can neither spoil a current nor hang a job."""

import unittest

from runs import RunTest, settings

SWEEP = dict(time_steps=40, incident_theta=30, incident_phi="0,90", incident_polarization="phi")


class Options(RunTest):
    def test_other_solvers_give_the_same_current(self):
        self.run_case(output_file="whole.h5", **SWEEP)
        for ranks, options in ((2, "-ksp_type bcgs -pc_type jacobi"), (None, "-pc_type ilu"),
                               (None, "-ksp_type preonly -pc_type lu"),
                               (2, "-pc_type bjacobi -sub_pc_type lu")):
            with self.subTest(options):
                self.assertNotIn("not used", self.run_case("--", *options.split(), ranks=ranks, **SWEEP))
                self.assert_same_result("case.h5", "whole.h5")

    def test_a_solver_that_leaves_z1_unsolved_is_an_error(self):
        for ranks, options in ((None, "-ksp_max_it 1 -pc_type none"), (2, "-ksp_max_it 1 -pc_type none"),
                               (None, "-ksp_type preonly"), (2, "-ksp_type preonly -pc_type jacobi"),
                               (None, "-ksp_atol 1e3"),
                               (None, "-ksp_type richardson -ksp_norm_type none -ksp_max_it 1 -pc_type sor")):
            with self.subTest(options):
                self.refused("run", "case.ini", *settings(**SWEEP), "--", *options.split(), status=1,
                             saying="did not converge", ranks=ranks)

    def test_the_matrix_can_be_viewed(self):
        done = self.echomot("run", "case.ini", *settings(time_steps=1), "--", "-ksp_view_mat")
        self.assertRegex(done.stdout, r"row 119: \(\d+, ")

    def test_the_prefix_takes_precedence(self):
        done = self.echomot("run", "case.ini", *settings(time_steps=1), "--", "-echomot_ksp_type", "gmres",
                            "-echomot_pc_type", "shell", "-ksp_view",
                            env={"PETSC_OPTIONS": "-ksp_type cg -pc_type gamg -ksp_rtol 1e-9"})
        self.assertRegex(done.stdout, r"(?s)type: gmres.*relative=1e-09.*additive Schwarz")
        self.assertNotIn("not used", done.stderr)
        recorded = self.read("petsc_options").decode()
        self.assertCountEqual(f" {recorded}".split(" -")[1:],
                              ["ksp_type gmres", "pc_type shell", "ksp_view", "ksp_rtol 1e-9"])

    def test_each_change_of_options_is_recorded(self):
        stop = dict(time_steps=9, time_wall_limit=1e-3, status=75)
        self.run_case(**stop)
        for _ in range(2):
            self.run_case("--restart", "--", "-ksp_rtol", "1e-10", **stop)
        self.run_case("--restart", "--", "-pc_type", "jacobi", time_steps=9, ranks=2)
        self.assertEqual(self.read("petsc_options"), b"\n-ksp_rtol 1e-10\n-pc_type jacobi")

    def test_a_path_that_cannot_be_opened_is_refused(self):
        for options in "-ksp_monitor ascii:no/such", "-options_file no/such", "-log_view :no/such":
            with self.subTest(options):
                self.refused("run", "case.ini", "--", *options.split(), ranks=3, saying=options, timeout=120)
        self.refused("run", "case.ini", "--dry-run", "--", "-history", ".", saying="Is a directory")
        self.refused("run", "case.ini", env={"PETSC_OPTIONS": "-ksp_view :no/such"}, saying="no/such")

    def test_a_failure_of_petsc_on_one_rank_ends_the_job(self):
        """PETSc expands the variable, so the path is not checked beforehand."""
        done = self.echomot("run", "case.ini", "--", "-ksp_view_rhs", "binary:${HOME}/no/such", ranks=3,
                            status=1, timeout=120)
        self.assertIn("no/such", done.stderr.partition("echomot: error: ")[2])


if __name__ == "__main__":
    unittest.main()
