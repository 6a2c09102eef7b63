"""The script that repeats the paper's study, on spheres far coarser than the paper's."""

import importlib.util
import subprocess
import sys
import unittest

from harness import PROGRAM, SOURCE, ProgramTest, environment


@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "matplotlib is missing")
class Paper(ProgramTest):
    def study(self, *words, status=0):
        done = subprocess.run([sys.executable, SOURCE / "tools/benchmarks/paper.py", "--echomot", PROGRAM,
                               *map(str, words)], cwd=self.folder, env=environment(), capture_output=True,
                              text=True, timeout=600)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def rows(self, *words):
        """The third cell of each row, by the name and the triangles."""
        cells = [line.split(" | ") for line in self.study(*words).stdout.splitlines() if " | " in line]
        return {(row[0].lstrip("| "), row[1]): row[2] for row in cells}

    def test_what_does_not_fit_is_named_and_tried_again(self):
        words = "--parts", "spheres", "--methods", "direct", "--divisions", 2, 6
        first = self.rows(*words, "--memory", "120MB")
        self.assertRegex(first["direct", "720"], "skipped: the run needs about .* GB")
        second = self.rows(*words)
        self.assertEqual(second["direct", "80"], first["direct", "80"])
        self.assertLess(float(second["direct", "720"]), 0.4 * float(second["direct", "80"]))
        for name in "spheres", "profiles":
            self.assertGreater((self.folder / f"paper/{name}.png").stat().st_size, 10000)

    def test_late_times_tell_decay_from_growth(self):
        rows = self.rows("--parts", "stability", "--divisions", 3)
        self.assertLess(float(rows["direct d = 2", "180"]), 1e-4)
        self.assertIn("keeps growing", rows["direct d = 3", "180"])
        self.assertGreater((self.folder / "paper/stability.png").stat().st_size, 10000)

    def test_a_mistake_is_not_kept_as_a_finding(self):
        done = self.study("--parts", "splines", "--divisions", 2, "--memory", "lots", status=1)
        self.assertIn("solver.memory", done.stderr)
        self.assertFalse((self.folder / "paper/runs.json").exists())
