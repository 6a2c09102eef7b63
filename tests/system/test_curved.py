"""Gmsh's higher-order elements, in each format and of each shape, are refined onto the true surface."""

import shutil
import subprocess
import unittest

import numpy as np
from harness import ProgramTest

SPHERE = 'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.6;\n'
QUADRILATERALS = "Mesh.RecombineAll = 1;\n"
CORNERS_AND_SIDES = "Mesh.SecondOrderIncomplete = 1;\n"


def block(triangles=False, tetrahedra=False):
    """A grid of 2 x 2 x 2 cells, with no surface elements in the file."""
    return f"""
        Point(1) = {{0, 0, 0}};
        a[] = Extrude {{1, 0, 0}} {{ Point{{1}}; Layers{{2}}; }};
        b[] = Extrude {{0, 1, 0}} {{ Line{{a[1]}}; Layers{{2}}; {"" if triangles else "Recombine;"} }};
        c[] = Extrude {{0, 0, 1}} {{ Surface{{b[1]}}; Layers{{2}}; {"" if tetrahedra else "Recombine;"} }};
        Physical Volume(1) = {{c[1]}};
    """


# Pyramids join a cube's quadrilaterals to the tetrahedra within.
PYRAMIDS = """
    SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
    Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:}; Physical Volume(1) = {1};
"""
BEND = 0.1 * np.array([[0, 1, -1], [-1, 0, 1], [1, 1, 0]])


def bent(points):
    """A quadratic map, which second-order elements on a grid follow exactly."""
    return points + points ** 2 @ BEND


def unbent(points):
    guess = points
    for _ in range(60):
        guess = points - guess ** 2 @ BEND
    return guess


@unittest.skipUnless(shutil.which("gmsh"), "Gmsh is missing")
class Curved(ProgramTest):
    def gmsh(self, *words):
        subprocess.run(["gmsh", "-v", "1", *map(str, words)], cwd=self.folder, check=True,
                       capture_output=True)

    def refined(self, name, *words):
        log = self.echomot("mesh", "convert", name, "out.obj", *words).stderr
        self.assertIn("followed the mid-side nodes", log)
        self.assertNotIn("warning", log)
        lines = (self.folder / "out.obj").read_text().splitlines()
        return np.array([line.split()[1:] for line in lines if line.startswith("v ")], float)

    def test_spheres(self):
        cases = [("", 2, "msh bdf unv"), (QUADRILATERALS, 2, "msh bdf"), ("", 3, "msh"),
                 (QUADRILATERALS + CORNERS_AND_SIDES, 2, "msh bdf unv"), (QUADRILATERALS, 4, "msh")]
        for options, order, formats in cases:
            self.write("in.geo", SPHERE + options)
            for extension in formats.split():
                with self.subTest(options=options, order=order, format=extension):
                    self.gmsh("in.geo", "-2", "-order", order, "-o", f"in.{extension}")
                    points = self.refined(f"in.{extension}", "--unit", "cm", "--max-edge", 0.002)
                    self.assertLess(abs(np.linalg.norm(points, axis=1) / 0.01 - 1).max(), 0.008)
        self.assertIn("triangles are curved", self.echomot("mesh", "info", "in.msh").stderr)

    def make_bent(self, script, order):
        self.write("in.geo", script)
        self.gmsh("in.geo", "-3", "-order", order, "-format", "msh2", "-o", "in.msh")
        self.assertNotIn("curved", self.echomot("mesh", "info", "in.msh").stderr)
        lines = (self.folder / "in.msh").read_text().splitlines()
        for k in range(lines.index("$Nodes") + 2, lines.index("$EndNodes")):
            tag, *point = lines[k].split()
            lines[k] = " ".join([tag, *map(repr, bent(np.array(point, float)).tolist())])
        self.write("in.msh", "\n".join(lines) + "\n")

    def test_skins_of_bent_cubes(self):
        shapes = {"hexahedra": block(), "prisms": block(True), "tetrahedra": block(True, True),
                  "pyramids": PYRAMIDS}
        for name, script in shapes.items():
            others = "bdf" if name == "pyramids" else "bdf unv"
            cases = ("", 2, "msh"), (CORNERS_AND_SIDES, 2, f"msh {others}"), ("", 3, "msh")
            for options, order, formats in cases:
                self.make_bent(script + options, order)
                for extension in formats.split():
                    with self.subTest(name, options=options, order=order, format=extension):
                        self.gmsh("in.msh", "-0", "-o", f"copy.{extension}")
                        points = unbent(self.refined(f"copy.{extension}", "--max-edge", 0.2))
                        off_cube = abs(abs(points - 0.5).max(axis=1) - 0.5).max()
                        self.assertLess(off_cube, 1e-4 if extension == "bdf" else 1e-9)
