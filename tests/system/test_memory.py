"""The memory that the dry run predicts, against the peak that the run measures."""

import re

from runs import RunTest, settings


class Memory(RunTest):
    def assert_predicted(self, method, divisions, **keys):
        """The run must be long enough to touch all of its rings and delay lines."""
        self.make_sphere(divisions)
        plan = self.echomot("run", "case.ini", "--dry-run", *settings(**keys), method=method)
        predicted = 1e9 * float(re.search(r"memory: (\S+) GB", plan.stdout + plan.stderr)[1])
        self.run_case(method=method, **keys)
        self.assertAlmostEqual(predicted / self.read("cost/peak_bytes").max(), 1, delta=0.1)

    def test_the_direct_method(self):
        self.assert_predicted("direct", 9, solver_method="direct", time_steps=40)

    def test_the_fast_method(self):
        self.assert_predicted("fast", 14, solver_method="fmm", time_step=0.025, time_steps=120)

    def test_a_block_of_waves_on_two_levels(self):
        self.assert_predicted("fast", 10, solver_leaf_width=0.15, solver_levels=2, time_steps=70,
                              incident_theta=90, incident_phi="0:70:10", incident_polarization="phi")
