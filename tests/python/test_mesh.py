"""Meshes from arrays, files and meshio."""

import numpy as np
from scratch import ScratchTest, ball, needs

from echomot import InputError, Mesh

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]


def areas(mesh):
    """Of each region, by its name or number."""
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    each = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return {region.name or region.number: round(each[region.triangles].sum(), 12) for region in mesh.regions}


class Meshes(ScratchTest):
    def test_any_layout_of_the_arrays_gives_the_same_mesh(self):
        mesh = ball()
        strided = np.repeat(mesh.vertices * 1000, 2, axis=1)[:, ::2]
        again = Mesh(strided, np.asfortranarray(mesh.triangles, ">u2"), unit="mm")
        np.testing.assert_allclose(again.vertices[again.triangles], mesh.vertices[mesh.triangles], atol=1e-15)
        self.assertEqual([again.info()[name] for name in ("closed", "genus", "triangles")], [True, 0, 80])

    def test_regions_survive_a_file_and_refinement(self):
        Mesh(*SQUARE, {"lower": [0], 1: [1]}).write("square.msh")
        mesh = Mesh.load("square.msh", unit="cm", max_edge=0.004)
        self.assertLessEqual(mesh.info()["max_edge"], 0.004)
        self.assertEqual(areas(mesh), {"lower": 0.5e-4, 1: 0.5e-4})

    @needs("meshio")
    def test_meshio_s_cell_sets_and_physical_groups_become_regions(self):
        import meshio
        points = [[0, 0], [2, 0], [0.5, 0.5], [0, 2], [-1, 0]]
        cells = [("line", [[0, 1]]), ("quad", [[1, 2, 3, 0]]), ("triangle", [[0, 3, 4]])]  # a dart of area 1
        sets = {"dart": [[0], [0], []], "all": [[], [0], [0]], "rim": [[0], [], []]}
        self.assertEqual(areas(Mesh.from_meshio(meshio.Mesh(points, cells, cell_sets=sets))),
                         dict(dart=1, all=2))
        tagged = meshio.Mesh(points, cells, cell_data={"gmsh:physical": [[7], [7], [9]]},
                             field_data={"dart": np.array([7, 2]), "rim": np.array([7, 1])})
        self.assertEqual(areas(Mesh.from_meshio(tagged, unit="cm")), {"dart": 1e-4, 9: 1e-4})
        with self.assertRaisesRegex(InputError, "type tetra"):
            Mesh.from_meshio(meshio.Mesh(points, [*cells, ("tetra", [[0, 1, 2, 3]])]))

    def test_wrong_types_and_shapes(self):
        vertices, triangles = map(np.array, SQUARE)
        for error, saying, given in [
                (InputError, r"vertices must have the shape \(n, 3\)", (vertices.T, triangles)),
                (InputError, "triangles must have the shape", (vertices, [[0, 1, 2, 3]])),
                (InputError, "triangles must have the shape", (vertices, [])),
                (TypeError, "triangles must hold integers", (vertices, triangles + 0.5)),
                (TypeError, "vertices must hold real numbers", (vertices * 1j, triangles)),
                (TypeError, "vertices must hold real numbers", (None, triangles)),
                (InputError, "finite", (vertices * np.nan, triangles)),
                (InputError, "vertex", (vertices, triangles + 1)),
                (InputError, "vertex", (vertices, triangles - 1)),
                (InputError, "triangle", (vertices, triangles, {"top": [2]})),
                (TypeError, "region top must hold integers", (vertices, triangles, {"top": [True, False]})),
                (TypeError, "regions must be", (vertices, triangles, ["top"]))]:
            with self.subTest(saying), self.assertRaisesRegex(error, saying):
                Mesh(*given)
        with self.assertRaisesRegex(InputError, "divisions must be from"):
            Mesh.sphere(1, 2**32 + 2)
        with ball() as mesh:
            pass
        with self.assertRaisesRegex(InputError, "closed"):
            mesh.vertices
