"""The mesh commands, on our own files and on those of other programs."""

import csv
import json
import shutil
import subprocess
import unittest

from harness import SHARED, ProgramTest

FORMATS = {"off": 1e-14, "obj": 1e-14, "ply": 1e-14, "msh": 1e-14, "unv": 1e-14, "bdf": 1e-9, "STL": 1e-6}
PLATE = "v 0 0 0\nv 100 0 0\nv 100 50 0\nv 0 50 0\nf 1 2 3 4\n"


def tetrahedron(x, y, size):
    corners = (x, y, 0), (x + size, y, 0), (x, y + size, 0), (x, y, size)
    return "".join("v {!r} {!r} {!r}\n".format(*p) for p in corners) + "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"


class MeshTest(ProgramTest):
    def info(self, *words, **options):
        return json.loads(self.echomot("mesh", "info", *words, "--json", **options).stdout)

    def test_outside_files_give_their_expected_figures(self):
        folder = SHARED / "data" / "meshes"
        if not folder.is_dir():
            self.skipTest(f"{folder} is missing")
        with open(folder / "expected.tsv") as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                facts = self.info(folder / row["file"])
                self.assertEqual((facts["triangles"], facts["closed"], facts["components"]),
                                 (int(row["triangles"]), row["closed"] == "yes", int(row["components"])))
                self.assertAlmostEqual(facts["area"] / float(row["area"]), 1, delta=1e-7)

    def test_every_format_holds_the_same_sphere(self):
        self.echomot("mesh", "sphere", "--radius", 0.5, "--divisions", 4, "--output", "first.ply", ranks=2)
        first = self.info("first.ply", ranks=2)
        self.assertEqual((first["triangles"], first["closed"], first["genus"]), (320, True, 0))
        self.assertAlmostEqual(first["max_frequency"] * 5 * first["mean_edge"], 299792458, delta=1)
        for extension, tolerance in FORMATS.items():
            with self.subTest(extension):
                self.echomot("mesh", "convert", "first.ply", f"a copy.{extension}")
                copy = self.info(f"a copy.{extension}")
                self.assertEqual(copy["unknowns"], first["unknowns"])
                self.assertAlmostEqual(copy["volume"], first["volume"], delta=tolerance)

    def test_every_format_holds_a_body_at_map_coordinates(self):
        self.write("far.obj", tetrahedron(500000.123456, -5400000.654321, 0.0137))
        first = self.info("far.obj")
        for extension in FORMATS:
            with self.subTest(extension):
                log = self.echomot("mesh", "convert", "far.obj", f"copy.{extension}").stderr
                self.assertEqual("as text" in log, extension == "STL")
                copy = self.info(f"copy.{extension}")
                self.assertAlmostEqual(copy["volume"] / first["volume"], 1, delta=2e-6)

    def test_stl_is_binary_unless_that_loses_a_detail(self):
        self.write("near.obj", tetrahedron(0.1, 0.2, 1.3))
        self.echomot("mesh", "convert", "near.obj", "near.stl")
        self.assertEqual((self.folder / "near.stl").stat().st_size, 84 + 4 * 50)
        self.write("speck.obj", PLATE + "v 70 70 9\nv 70.000002 70 9\nv 70 70.000002 9\nf 5 6 7\n")
        self.echomot("mesh", "convert", "speck.obj", "speck.stl")
        self.assertEqual(self.info("speck.stl")["min_edge"], self.info("speck.obj")["min_edge"])

    def test_a_format_that_cannot_hold_the_mesh_leaves_the_old_file(self):
        self.write("far.obj", tetrahedron(-1e12 / 3, 0, 0.7))
        self.write("far.bdf", "old")
        self.refused("mesh", "convert", "far.obj", "far.bdf", saying="far from the origin", ranks=2)
        self.assertEqual((self.folder / "far.bdf").read_text(), "old")
        self.assertEqual(len(list(self.folder.iterdir())), 2)

    def test_converting_in_place_with_a_unit_and_refinement(self):
        self.write("plate.obj", PLATE)
        result = self.echomot("mesh", "convert", "plate.obj", "plate.obj", "--unit", "mm", "--max-edge", 0.01)
        self.assertIn("refined 2 triangles", result.stderr)
        facts = self.info("plate.obj")
        self.assertAlmostEqual(facts["area"], 0.005, delta=1e-15)
        self.assertLessEqual(facts["max_edge"], 0.01)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["plate.obj"])
        self.assertRegex(self.echomot("mesh", "info", "plate.obj").stdout, r"closed +no")

    def test_a_unit_stated_in_the_file_is_pointed_out(self):
        self.write("plate.obj", PLATE)
        self.echomot("mesh", "convert", "plate.obj", "plate.unv")
        units = "    -1\n   164\n         5mm\n 1.0D+03 1.0D+03 1.0D+00\n 0.0D+00\n    -1\n"
        self.write("plate.unv", units + (self.folder / "plate.unv").read_text())
        self.assertIn("its unit is 0.001 m", self.echomot("mesh", "info", "plate.unv").stderr)
        self.assertEqual(self.echomot("mesh", "info", "plate.unv", "--unit", "mm").stderr, "")

    def regions(self, *words, **options):
        return [(r["number"], r["name"], r["triangles"]) for r in self.info(*words, **options)["regions"]]

    def test_regions_are_listed_as_text(self):
        name = 'a "%s" \\ caf\u00e9'
        self.write("plate.obj", f"o {name}\n" + PLATE + "g tab\nv 0 0 9\nf 1 2 5\n")
        self.assertEqual(self.regions("plate.obj", ranks=2), [(1, name, 3), (2, "tab", 1)])
        self.assertRegex(self.echomot("mesh", "info", "plate.obj").stdout, r"region 2 +tab: 1 triangle\n")

    @unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")
    def test_the_groups_that_gmsh_writes(self):
        saves = {"a.msh": (2.2, 0), "b.msh": (2.2, 1), "c.msh": (4.1, 0), "d.msh": (4.1, 1),
                 "e.unv": (4.1, 0)}
        self.write("box.geo", """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
            Transfinite Curve{:} = 2; Transfinite Surface{:};
            Physical Curve("edge", 7) = {1}; Physical Surface("top lid", 7) = {6};
            Physical Surface("all", 9) = {1:6}; Mesh 2;
            """ + "".join(f'Mesh.MshFileVersion = {version}; Mesh.Binary = {binary}; Save "{name}";\n'
                          for name, (version, binary) in saves.items())
                   + 'PartitionMesh 2; Mesh.Binary = 1; Save "parts.msh";\n')
        subprocess.run(["gmsh", "box.geo", "-parse_and_exit"], cwd=self.folder, check=True,
                       capture_output=True)
        for name in *saves, "parts.msh":
            lid = "top_lid" if name == "e.unv" else "top lid"
            self.assertEqual(self.regions(name), [(7, lid, 2), (9, "all", 12)], name)

    def test_refusals(self):
        self.write("plate.obj", PLATE)
        self.write("bad.obj", PLATE + "f 1 2 x\n")
        self.write("loop.bdf", "INCLUDE 'loop.bdf'\n")
        self.refused("mesh", "info", "bad.obj", saying="bad.obj: line 6", ranks=3)
        self.refused("mesh", "info", "loop.bdf", saying="include itself")
        self.refused("mesh", "info", "plate.obj", "--unit", "furlong", saying="furlong")
        self.refused("mesh", "info", "plate.obj", "--max-edge", 1e-3, saying="check the mesh's unit")
        self.refused("mesh", "convert", "plate.obj", "plate.xyz", saying=".ply")
        self.refused("mesh", "convert", "plate.obj", "absent/plate.ply", saying="cannot write", status=1)
        self.refused("mesh", "sphere", "--radius", 0, "--divisions", 2, "--output", "a.ply", saying="radius")
