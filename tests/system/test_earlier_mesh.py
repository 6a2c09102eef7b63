"""A run that version 0.1.0 began, without cavities or curved elements, resumes on the mesh that it had."""

import shutil

import numpy as np
from harness import SOURCE
from runs import RunTest

NODES = "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\nGRID,4,,.5,0.,.1\n"


class EarlierMesh(RunTest):
    def test_a_hollow_shell(self):
        for path in (SOURCE / "tests" / "mesh" / "fixtures").glob("shell.*"):
            shutil.copy(path, self.folder)
        self.refused("run", "shell.ini", "--restart", "--set", "mesh.unit=cm", saying="the mesh differs")
        for steps, ranks in (35, 2), (41, None):
            log = self.echomot("run", "shell.ini", "--restart", "--set", f"time.steps={steps}", ranks=ranks)
            self.assertIn("resuming on the mesh stored in", log.stderr)
        self.assertEqual(self.read("mesh/bounds_solid", "shell.h5").tolist(), [1] * 8 + [0] * 8)
        # What version 0.1.0 itself reaches on the inner wall.
        inner = np.linalg.norm(self.read("waves/0/J", "shell.h5")[-1, 8:])
        self.assertAlmostEqual(inner / 0.00927886, 1, delta=1e-3)

    def test_curved_elements(self):
        """To version 0.1.0, a second-order element was the first-order one of its corners."""
        keys = {"mesh_file": "sheet.bdf", "mesh_max_edge": 0.3}
        self.write("sheet.bdf", NODES + "CTRIA3,1,1,1,2,3\n")
        self.run_case(time_steps=60, output_file="whole.h5", **keys)
        self.run_case(time_steps=30, **keys)
        self.write("sheet.bdf", NODES + "CTRIA6,1,1,1,2,3,4\n")
        self.assertIn("resumed at step 30", self.run_case("--restart", time_steps=60, ranks=3, **keys))
        self.assert_same_result("case.h5", "whole.h5")

        self.run_case(time_steps=30, **keys)
        self.assertNotIn("mesh stored in", self.run_case("--restart", time_steps=40, **keys))
        self.assertGreater(self.read("mesh/vertices")[:, 2].max(), 0.05)
