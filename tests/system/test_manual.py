"""Runs the examples of the README and the manual as they are written, a page at a time.

An example is a block marked python or sh, or an indented one that imports echomot or runs build/echomot. A
case followed by "Save it as `NAME`" is saved. So that this takes seconds, small bodies stand in for the
tutorials' own; ECHOMOT_MANUAL=full keeps those.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import textwrap
import unittest
import warnings
from importlib.util import find_spec
from unittest import mock

from harness import PROGRAM, SOURCE, ProgramTest, environment

BUILD = PROGRAM.resolve().parent
sys.path.insert(0, str(BUILD / "python"))

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```|(?<=\n\n)((?: {4}[^\n]*\n|\n(?= {4}))+)", re.M | re.S)
KERNEL = 'SetFactory("OpenCASCADE");\n'
CUBE = KERNEL + "Box(1) = {-6, -6, -6, 12, 12, 12};\n"  # millimetres
# A narrow strip needs fewer triangles than any solid.
STRIP = KERNEL + "Rectangle(1) = {-10, -2, 0, 20, 4};\nRotate {{1, 1, 0}, {0, 0, 0}, 1} {Surface{1};}\n"


def examples(page):
    """Each example's kind, text and line. The kind of a case is the name to save it under."""
    text = page.read_text()
    for block in BLOCK.finditer(text):
        kind, code = block[1], textwrap.dedent(block[2] or block[3] or "")
        saved = re.match(r"\s*Save it as `(.*?)`", text[block.end():])
        if kind is None:
            kind = {"import echomo": "python", "build/echomot": "sh"}.get(code[:13])
        if saved or kind == "sh" or (kind == "python" and "import h5py" not in code):
            yield saved[1] if saved else kind, code, text.count("\n", 0, block.start()) + 1


@unittest.skipUnless(shutil.which("gmsh") and all(map(find_spec, ["xarray", "matplotlib", "mpi4py", "skrf"])),
                     "needs Gmsh and the Python package's modules")
class Manual(ProgramTest):
    def shell(self, code):
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", code], capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=3600)
        self.assertEqual(done.returncode, 0, f"{code}\n{done.stdout}\n{done.stderr}")

    def lay_out(self, folder):
        """Like the top of the sources, with the bodies that the README leaves to the reader."""
        shutil.copytree(SOURCE / "inputs", folder / "inputs")
        os.chdir(folder)
        os.symlink(BUILD, "build")
        for name in "body.stl", "body.step":
            shutil.copy(self.folder / name, name)
        if os.environ.get("ECHOMOT_MANUAL") != "full":
            (folder / "inputs/rocket.geo").write_text(STRIP)
            self.shell("echomot mesh sphere --radius 0.05 --divisions 1 --output inputs/enclosure.off")

    def run_page(self, page):
        names = {}
        for kind, code, line in examples(page):
            if kind == "python":
                with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                    exec(compile("\n" * line + code, str(page), "exec"), names)
            elif kind == "sh":
                self.shell(code)
            else:
                with open(kind, "w") as file:
                    file.write(code)
            for picture in re.findall(r'output[ =]"?([\w.]+\.png)', code):
                self.assertGreater(os.path.getsize(picture), 3000, picture)

    def test_the_examples_run(self):
        import echomot
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.write("cube.geo", CUBE)
        self.write("strip.geo", STRIP)
        pages = [page for page in [SOURCE / "README.md", *sorted(SOURCE.glob("doc/*.md"))]
                 if any(examples(page))]
        self.assertLessEqual({"README", "python", "tutorial", "antenna", "enclosure"},
                             {p.stem for p in pages})
        with mock.patch.dict(os.environ, environment(PATH=f"{BUILD}:{os.environ['PATH']}")):
            self.shell("gmsh strip.geo -0 -o body.step && gmsh cube.geo -2 -clmin 12 -o body.stl")
            for page in pages:
                with self.subTest(page.name), warnings.catch_warnings():
                    warnings.simplefilter("error", echomot.EchomotWarning)
                    self.lay_out(self.folder / page.stem)
                    self.run_page(page)
