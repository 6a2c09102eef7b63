"""A dry run refuses what the run would, with the same message, and writes nothing."""

import fcntl

from runs import RunTest, settings


class DryRun(RunTest):
    def files(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def dry(self, *words, method=None, **keys):
        before = self.files()
        done = self.echomot("run", "case.ini", "--dry-run", *settings(**keys), *words, method=method)
        self.assertEqual(self.files(), before)
        return done.stdout + done.stderr

    def both_refuse(self, saying, *words, status=2, ranks=None, **keys):
        before = self.files()
        self.refused("run", "case.ini", "--dry-run", *settings(**keys), *words, saying=saying, status=status,
                     ranks=ranks)
        self.assertEqual(self.files(), before)
        self.refused("run", "case.ini", *settings(**keys), *words, saying=saying, status=status)

    def test_bodies_just_within_the_lags_run_and_those_beyond_are_refused(self):
        """Light goes 204 m in the most steps that the near field allows."""
        self.make_sphere(1)
        keys = dict(mesh_file="two.off", solver_method="direct", time_steps=3)
        self.write_twice("two.off", [201, 0, 0])
        self.dry(**keys)
        self.run_case(**keys)
        self.write_twice("two.off", [205, 0, 0])
        self.both_refuse("too far apart", ranks=2, **keys)

    def test_a_step_too_short_for_the_triangles(self):
        self.both_refuse("triangles are too large", time_step=2e-4, time_steps=3)

    def test_distance_alone_is_no_cause(self):
        """Each sphere fills whole tiles of rows, so that none meets both near and far columns in a chunk."""
        self.make_sphere(16)
        self.write_twice("two.off", [300, 0, 0])
        self.dry("--ranks", 1, mesh_file="two.off", solver_method="direct")

    def test_auto_takes_the_method_that_can_run(self):
        self.make_sphere(1)
        keys = dict(mesh_file="two.off", incident_sigma=100, solver_tolerance=0.1, time_steps=3)
        self.write_twice("two.off", [190, 0, 0])
        self.dry(method="direct", **keys)
        self.write_twice("two.off", [220, 0, 0])
        self.both_refuse("too far apart", solver_method="direct", **keys)
        self.dry(method="fast", **keys)
        self.run_case(method="fast", **keys)

    def test_z1_beyond_petscs_indices(self):
        self.make_sphere(45)
        done = self.echomot("run", "case.ini", "--dry-run", status=None, *settings(
            solver_method="direct", incident_sigma=50, time_step=5))
        self.assertNotEqual(done.returncode, 0)
        self.assertRegex(done.stderr, "PETSc's indices|GB of memory")  # the latter with 64-bit indices

    def test_petscs_options(self):
        self.both_refuse("nonesuch", "--", "-ksp_type", "nonesuch", ranks=2)
        self.both_refuse("nonesuch", "--", "-pc_type", "nonesuch")
        self.dry("--", "-ksp_type", "bcgs", "-pc_type", "jacobi")

    def test_the_results_path(self):
        (self.folder / "folder").mkdir()
        self.both_refuse("not a regular file", output_file="folder")
        self.both_refuse("cannot write", output_file="missing/case.h5", status=1, ranks=2)
        self.both_refuse("cannot write", output_file="case.ini/case.h5", status=1)
        self.write("case.h5", "notes")
        self.both_refuse("--overwrite")
        self.dry("--overwrite")

    def test_a_result_that_another_run_is_writing(self):
        with self.write("case.h5.lock", "").open() as lock:
            self.dry()
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.refused("run", "case.ini", "--dry-run", saying="another run is writing")

    def test_a_result_too_large_for_the_disk(self):
        keys = dict(time_steps=1_000_000_000, incident_theta=90, incident_phi="0:359:0.1",
                    incident_polarization="phi", output_every=1)
        self.both_refuse("no room", status=1, **keys)
        self.assertIn("warning: no room", self.dry("--ranks", 2, **keys))

    def test_a_restart(self):
        self.run_case(time_steps=10)
        self.dry("--restart", time_steps=20)
        self.both_refuse("it has 10 steps", "--restart", time_steps=5)
        self.both_refuse("cannot restart", "--restart", time_steps=20, incident_sigma=0.3, ranks=2)
