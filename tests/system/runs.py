"""A small case for the tests of runs, and ways to look at its result."""

import h5py
import numpy as np
from harness import ProgramTest

CASE = """
[mesh]
file = sphere.off
[medium]
epsilon = 1
mu = 1
[incident]
sigma = 0.25
[time]
step = 0.05
"""


def settings(**keys):
    """time_steps=5 gives --set time.steps=5."""
    return [word for key, value in keys.items() for word in ("--set", f"{key.replace('_', '.', 1)}={value}")]


class RunTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.ini", CASE)
        self.make_sphere(2)

    def make_sphere(self, divisions):
        self.echomot("mesh", "sphere", "--radius", 0.5, "--divisions", divisions, "--output", "sphere.off")

    def write_twice(self, name, shift):
        """Writes a mesh of the sphere and a copy of it, moved by `shift`."""
        lines = (self.folder / "sphere.off").read_text().splitlines()
        count = int(lines[1].split()[0])
        points, faces = np.loadtxt(lines[2:2 + count]), np.loadtxt(lines[2 + count:], int)
        rows = [*points, *(points + shift), *faces, *(faces + [0, count, count, count])]
        self.write(name, f"OFF\n{2 * count} {2 * len(faces)} 0\n"
                   + "".join(" ".join(map(str, row)) + "\n" for row in rows))

    def run_case(self, *words, ranks=None, status=0, method=None, **keys):
        """The run's log."""
        return self.echomot("run", "case.ini", *settings(**keys), *words, ranks=ranks, status=status,
                            method=method).stderr

    def read(self, dataset, file="case.h5"):
        with h5py.File(self.folder / file, "r") as result:
            return result[dataset][()]

    def assert_close(self, found, expected, tolerance=1e-5):
        self.assertEqual(found.shape, expected.shape)
        self.assertGreater(np.linalg.norm(expected), 0)
        self.assertLess(np.linalg.norm(found - expected), tolerance * np.linalg.norm(expected))

    def assert_same_result(self, file, reference):
        self.assertTrue(self.read("progress/finished", file).all())
        for wave in range(len(self.read("progress/steps", reference))):
            for dataset in "time", f"waves/{wave}/J", f"waves/{wave}/coefficients":
                self.assert_close(self.read(dataset, file), self.read(dataset, reference))
