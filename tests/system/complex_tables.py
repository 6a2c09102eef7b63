"""What the tests of phasors and antennas share: complex columns, sheets, and comparisons."""

import numpy as np
from scattering import ScatteringTest


def phasor(rows, name, unit):
    return rows[f"{name}_re_{unit}"] + 1j * rows[f"{name}_im_{unit}"]


def phasors(rows, name, unit):
    """The complex columns of x, y and z, as [row, 3]."""
    return np.column_stack([phasor(rows, name + axis, unit) for axis in "xyz"])


def sheet(place, across, along):
    """The vertices and triangles of the surface place(u, v), for u and v from 0 to 1."""
    vertices = [place(i / across, j / along) for i in range(across + 1) for j in range(along + 1)]
    cells = [i * (along + 1) + j for i in range(across) for j in range(along)]
    triangles = [np.add(cell, half) for cell in cells
                 for half in ((0, 1, along + 2), (0, along + 2, along + 1))]
    return np.array(vertices, float), np.array(triangles)


def joined(*meshes):
    starts = np.cumsum([0] + [len(vertices) for vertices, _ in meshes])
    return (np.vstack([vertices for vertices, _ in meshes]),
            np.vstack([triangles + start for (_, triangles), start in zip(meshes, starts)]))


class ComplexTest(ScatteringTest):
    def assert_below(self, values, bound, what):
        """Prints the worst value too, for the figures in doc/validation.md."""
        print(f"{what}: {np.max(values):.3g}")
        self.assertLess(np.max(values), bound, what)

    def assert_near(self, found, exact, tolerance, what):
        self.assertEqual(np.shape(found), np.shape(exact), what)
        self.assert_below(np.linalg.norm(np.subtract(found, exact)) / np.linalg.norm(exact), tolerance, what)
