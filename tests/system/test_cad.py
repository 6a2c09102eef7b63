"""CAD files, which Gmsh meshes. The references are the shapes' exact measures, and the Mie series."""

import itertools
import json
import re
import shutil
import subprocess
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path

import numpy as np
from harness import SHARED
from scattering import RADIUS, ScatteringTest, frequency_of, mie

KERNEL = 'SetFactory("OpenCASCADE");\n'
# A cube of side 10, a block that touches it, a fin that is sunk into it, and a patch on its top.
BODIES = """Box(1) = {0, 0, 0, 10, 10, 10}; Box(2) = {10, 2, 2, 5, 5, 5};
Rectangle(21) = {5, 8, 5, 3, 8}; Rectangle(22) = {2, 2, 10, 2, 2};
"""
MODELS = {"ball": f"Sphere(1) = {{0, 0, 0, {1000 * RADIUS}}};", "bodies": BODIES,
          "sheets": "Rectangle(1) = {0, 0, 0, 10, 10}; Rectangle(2) = {10, 0, 0, 5, 10};"
                    "Rectangle(3) = {2, 2, 0, 3, 3}; Rotate {{1, 0, 0}, {0, 2, 0}, Pi / 2} {Surface{3};}",
          "curve": "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};"}
SQUARE = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""


def iges_cube(gap):
    """The six loose faces of a cube of one inch, each a bilinear patch. The last is moved out by `gap`."""
    directory, parameters = [], []
    for axis, height in itertools.product(range(3), (0, 1)):
        level = height + gap * (axis == 2 and height == 1)
        corners = [np.roll([level, u, v], axis) for v in (0, 1) for u in (0, 1)]
        lines = ["128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
                 *("{:f},{:f},{:f},".format(*corner) for corner in corners), "0.,1.,0.,1.;"]
        entry = len(directory) + 1
        directory += [f"{128:8}{len(parameters) + 1:8}" + f"{0:8}" * 6 + "00000000",
                      f"{128:8}{0:8}{0:8}{len(lines):8}{0:8}"]
        parameters += [f"{line:64}{entry:8}" for line in lines]
    sections = {"S": ["cube"], "G": ["1H,,1H;,4Ha,,b,4Hcube,1Hx,1Hx,32,38,6,308,15,1Hx,1.,1,4HINCH,1,1.,",
                                     "15H20200101.000000,1.E-08,1.,1Hx,1Hx,11,0;"],
                "D": directory, "P": parameters}
    sections["T"] = ["".join(f"{letter}{len(lines):7}" for letter, lines in sections.items())]
    return "".join(f"{line:72}{letter}{number:7}\n" for letter, lines in sections.items()
                   for number, line in enumerate(lines, 1))


@unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")
class Cad(ScatteringTest):
    @classmethod
    def setUpClass(cls):
        """Gmsh says of every STEP file that it writes that it is in millimetres."""
        script = "".join(f'NewModel;\n{KERNEL}{text}\nSave "{name}.step"; Save "{name}.brep";\n'
                         for name, text in MODELS.items())
        jet = SHARED / "cases" / "jet.geo"
        if jet.exists():
            script += f'NewModel;\n{jet.read_text()}\nSave "jet.step";\n'
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "all.geo").write_text(script)
            subprocess.run(["gmsh", "all.geo", "-parse_and_exit"], cwd=folder, check=True,
                           capture_output=True)
            cls.files = {path.name: path.read_text() for path in Path(folder).iterdir()}

    def info(self, *words, **options):
        result = self.echomot("mesh", "info", *words, "--json", **options)
        self.assertNotIn("warning", result.stderr)
        return json.loads(result.stdout)

    def region_areas(self, name, *words):
        """Leaves the mesh in mesh.obj."""
        self.assertNotIn("warning", self.echomot("mesh", "convert", name, "mesh.obj", *words).stderr)
        points, groups, areas = [], [], defaultdict(float)
        for keyword, *rest in map(str.split, (self.folder / "mesh.obj").read_text().splitlines()):
            if keyword == "v":
                points.append(np.array(rest, float))
            elif keyword == "g":
                groups = rest
            else:
                a, b, c = (points[int(index) - 1] for index in rest)
                for group in groups:
                    areas[group] += np.linalg.norm(np.cross(b - a, c - a)) / 2
        return {group: float(f"{area:.9g}") for group, area in areas.items()}

    def test_a_sphere_in_millimetres_against_mie(self):
        """From the Rayleigh range through the first dip, where the facets' smaller radius matters most."""
        self.write("ball.step", self.files["ball.step"])
        result = self.solve("ball", f"max_frequency = {frequency_of(2.2)}", mesh="ball.step")
        sizes = np.linspace(0.4, 2.15, 15)
        exact = [mie.bistatic_rcs(ka / RADIUS, RADIUS, np.array([np.pi]))[0][0] for ka in sizes]
        self.assertLess(abs(self.rcs(result, sizes, 0, 0)[0, :, 0, 0, 0] - 10 * np.log10(exact)).max(), 0.3)
        self.echomot("run", "ball.ini", "--restart", env={"ECHOMOT_GMSH": "absent"})

    def test_named_bodies_are_united_and_keep_their_names(self):
        text = self.files["bodies.step"]
        solids, faces = iter(["it''s", "caf\\X2\\00E9\\X0\\"]), iter([""] * 5 + ["top;#1"] + [""] * 8)
        text = re.sub(r"(?<=MANIFOLD_SOLID_BREP\()''", lambda _: f"'{next(solids)}'", text)
        text = re.sub(r"(?<=ADVANCED_FACE\()''", lambda _: f"'{next(faces)}'", text)
        text = re.sub(r"'Open CASCADE STEP translator [^']*\.3'", "'fin'", text)
        name = "-a \"b\" $(c); %s'.STP"
        self.write(name, text)
        self.assertEqual(self.region_areas(f"./{name}"),
                         {"it's": 575e-6, "caf\u00e9": 125e-6, "top;_1": 100e-6, "fin": 18e-6})
        facts = self.info("mesh.obj")
        self.assertAlmostEqual(facts["volume"], 1125e-9, delta=1e-18)
        self.assertAlmostEqual(facts["area"], 718e-6, delta=1e-15)
        self.assertEqual(facts["components"], 1)
        self.assertGreater(facts["junction_edges"], 0)

    def test_sheets_alone_are_joined_and_keep_their_names(self):
        names = iter(["left", "right", "fin"])
        self.write("sheets.step", re.sub(r"(?<=ADVANCED_FACE\()''", lambda _: f"'{next(names)}'",
                                         self.files["sheets.step"]))
        self.assertEqual(self.region_areas("sheets.step"), {"left": 100e-6, "right": 50e-6, "fin": 9e-6})
        facts = self.info("mesh.obj")
        self.assertEqual(facts["components"], 1)
        self.assertGreater(facts["junction_edges"], 0)

    def test_a_script_keeps_its_physical_groups(self):
        self.write("parts/bodies.geo", KERNEL + BODIES)
        self.write("parts/all.geo", 'Include "bodies.geo";\nPhysical Surface("patch") = {22};\n'
                   'Physical Surface(8) = {21, 6}; Physical Volume("block") = {2};')
        self.assertEqual(self.region_areas("parts/all.geo", "--unit", "cm"),
                         {"patch": 4e-4, "8": 118e-4, "block": 125e-4})

    def test_sizes_follow_the_frequency_and_the_rim(self):
        self.write("square.geo", SQUARE + "Mesh.ScalingFactor = 2;")
        facts = self.info("square.geo", "--max-frequency", 299792458, ranks=2)
        self.assertAlmostEqual(facts["area"], 4, delta=1e-12)
        self.assertAlmostEqual(8 / facts["boundary_edges"], 0.05, delta=0.01)
        self.assertAlmostEqual(facts["max_edge"], 0.12, delta=0.03)
        self.assertLess(facts["triangles"], 2 * 4 / (0.433 * 0.1 ** 2))

    def test_loose_iges_faces_in_inches_are_sewn(self):
        self.write("cube.igs", iges_cube(gap=1e-5))
        facts = self.info("cube.igs", "--unit", "in", "--max-edge", 0.004)
        self.assertTrue(facts["closed"])
        self.assertLessEqual(facts["max_edge"], 0.004)
        self.assertAlmostEqual(facts["volume"] / 0.0254 ** 3, 1, delta=1e-4)

    def test_brep_takes_the_given_unit(self):
        self.write("bodies.brep", self.files["bodies.brep"])
        self.assertAlmostEqual(self.info("bodies.brep", "--unit", "cm")["volume"], 1125e-6, delta=1e-15)

    def test_the_jet_in_metres(self):
        if "jet.step" not in self.files:
            self.skipTest(f"{SHARED} is missing")
        self.write("jet.step", self.files["jet.step"].replace(".MILLI.", "$"))
        facts = self.info("jet.step", "--max-frequency", 1e9)
        self.assertEqual((facts["closed"], facts["genus"], facts["components"]), (True, 0, 1))
        self.assertEqual(facts["solid_triangles"], facts["triangles"])
        self.assertAlmostEqual(facts["max_x"] - facts["min_x"], 1, delta=1e-9)
        self.assertGreater(facts["max_frequency"], 1e9)
        self.assertLess(facts["triangles"], 7000)

    def test_refusals(self):
        step, brep = self.files["bodies.step"], self.files["bodies.brep"]
        for name, text, words, message in [
                ("a.step", step[:len(step) // 2], [], "cut short"),
                ("a.step", self.files["curve.step"], [], "no surfaces"),
                ("a.step", step, ["--unit", "in"], "says that its unit is 0.001 m"),
                ("a.step", self.files["ball.step"], ["--max-frequency", 1e13], "check its unit"),
                ("a.brep", brep[:-40], [], "cut short"),
                ("a.iges", iges_cube(0)[:-100], [], "cut short"),
                ("a.iges", iges_cube(0), ["--unit", "mm"], "its unit is 0.0254 m"),
                ("a.geo", "Point(1) = {0, 0, 0};\nPoint(2) = ;\n", [],
                 "a.geo: Gmsh failed to read it: line 2")]:
            with self.subTest(message):
                self.refused("mesh", "info", self.write(name, text).name, *words, saying=message)
        self.refused("mesh", "info", "a.geo", saying="apt install gmsh", env={"ECHOMOT_GMSH": "absent"},
                     ranks=2)
        crasher = self.write("crasher", "#!/bin/sh\nkill -KILL $$\n")
        crasher.chmod(0o755)
        scratch = self.folder / "scratch"
        scratch.mkdir()
        self.refused("mesh", "info", "a.geo", saying="signal 9",
                     env={"ECHOMOT_GMSH": str(crasher), "TMPDIR": str(scratch)})
        self.assertEqual(list(scratch.glob("echomot-*")), [])
