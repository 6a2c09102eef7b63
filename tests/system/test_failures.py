"""A run that fails loses nothing, and leaves no rank waiting."""

import re
import unittest
from random import Random

from harness import PROGRAM
from runs import RunTest, settings

FAILING_DISK = PROGRAM.parent / "tests/system/libfailing_disk.so"
FILES = "case.h5", "case.checkpoint.h5", "case.xdmf"
GROWING = dict(solver_spline_order=3, time_steps=5000)


class Reruns(RunTest):
    def setUp(self):
        super().setUp()
        self.run_case(time_steps=20)
        self.before = self.contents()

    def contents(self, suffix=""):
        return [(self.folder / (name + suffix)).read_bytes() for name in FILES]

    def assert_nothing_aside(self):
        self.assertEqual(list(self.folder.glob("*.replaced")), [])

    def test_a_failure_before_any_step_is_saved_leaves_the_earlier_result(self):
        self.refused("run", "case.ini", "--", "-ksp_type", "nonsense", saying="nonsense")
        self.assertEqual(self.contents(), self.before)
        self.refused("run", "case.ini", "--", "-ksp_max_it", 1, "-pc_type", "none", status=1, ranks=3,
                     saying="case.h5 still holds the earlier result")
        self.assertEqual(self.contents(), self.before)
        self.assert_nothing_aside()

    def test_later_failures_keep_it_under_the_name_in_the_message(self):
        for _ in range(2):
            self.refused("run", "case.ini", *settings(**GROWING), status=1, saying="case.h5.replaced")
            self.assertEqual(self.contents(".replaced"), self.before)
        self.run_case(time_steps=10)
        self.assert_nothing_aside()

    def test_it_stays_until_a_stopped_run_has_been_finished(self):
        self.assertRegex(self.run_case(time_steps=30, time_wall_limit=1e-3, status=75),
                         "stopped .*case.h5.replaced")
        self.assertEqual(self.contents(".replaced"), self.before)
        self.run_case("--restart", time_steps=30, ranks=2)
        self.assert_nothing_aside()


class FailingDisk(RunTest):
    KEYS = dict(time_step=0.15, incident_sigma=0.4, output_checkpoint_every=20)  # no length, so it is copied

    def run_failing(self, rank, call):
        for path in self.folder.glob("case.*h5*"):
            path.unlink()
        failing = dict(LD_PRELOAD=str(FAILING_DISK), FAILING_RANK=str(rank), FAILING_CALL=str(call))
        return self.echomot("run", "case.ini", *settings(**self.KEYS), ranks=4, status=None, env=failing,
                            timeout=120)

    def test_a_write_that_fails_at_any_moment_ends_all_ranks_and_the_run_resumes(self):
        self.run_case(output_file="whole.h5", **self.KEYS)
        calls = {rank: int(re.search(r"(\d+) writing calls", self.run_failing(rank, 0).stderr)[1])
                 for rank in (0, 2)}
        random, resumed = Random(1), 0
        for rank in 18 * [0] + 2 * [2]:
            call = random.randint(1, calls[rank])
            with self.subTest(rank=rank, call=call):
                failed = self.run_failing(rank, call)
                self.assertEqual(failed.returncode, 1, failed.stderr)
                self.assertRegex(failed.stderr, r"echomot: error: cannot write \S*case\.")
                saved = re.findall(r"checkpoint at step (\d+)", failed.stderr)
                log = self.run_case("--restart", **self.KEYS)
                if saved and "nothing to add" not in log:
                    self.assertGreaterEqual(int(re.search(r"resumed at step (\d+)", log)[1]), int(saved[-1]))
                    resumed += 1
                self.assert_same_result("case.h5", "whole.h5")
        self.assertGreater(resumed, 3)


if __name__ == "__main__":
    unittest.main()
