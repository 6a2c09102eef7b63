"""An installation, moved to another folder, serves the C example, the scripts and Python. So does a wheel."""

import math
import os
import re
import subprocess
import sys
import unittest
from importlib.util import find_spec

from harness import PROGRAM, SOURCE, ProgramTest, environment, launcher

CMAKE = os.environ.get("ECHOMOT_CMAKE", "cmake")


class Installed(ProgramTest):
    def call(self, *words, **variables):
        result = subprocess.run(words, cwd=self.folder, env=environment(**variables), text=True,
                                stdin=subprocess.DEVNULL, capture_output=True, timeout=600)
        self.assertEqual(result.returncode, 0, f"{words}\n{result.stdout}\n{result.stderr}")
        return result.stdout

    def test_only_the_header_s_functions_are_exported(self):
        symbols = self.call("nm", "-D", "--defined-only", PROGRAM.parent / "libechomot.so")
        header = (SOURCE / "include/echomot.h").read_text()
        self.assertEqual({line.split()[-1] for line in symbols.splitlines()},
                         set(re.findall(r"^ECHOMOT_API [^(;]*?(\w+)\(", header, re.M)))

    def solve_from_python(self, python, folder, **variables):
        """The package and the library must both come from that folder."""
        script = ("import echomot\n"
                  "result = echomot.solve(echomot.Mesh.sphere(0.5, 2), incident=dict(max_frequency=1e8))\n"
                  "print(result, *{line.split()[-1] for line in open('/proc/self/maps') if '.so' in line})")
        output = self.call(python, "-c", script, **variables)
        self.assertIn("80 triangles", output)
        for name in "libbridge.so", "libechomot.so":
            self.assertRegex(output, rf"{re.escape(str(folder))}/\S*{name}")

    @unittest.skipUnless(all(map(find_spec, ["pip", "tomllib", "xarray", "matplotlib"])), "lacks a module")
    def test_pip_installs_a_wheel(self):
        self.call(sys.executable, "-c", "import wheel_backend, sys; wheel_backend.build_wheel('.', "
                  "{'build-dir': sys.argv[1]})", PROGRAM.parent, PYTHONPATH=str(SOURCE / "tools/packaging"))
        self.call(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", "venv")
        programs = self.folder / "venv/bin"
        self.call(programs / "python", "-m", "pip", "install", "--no-index", "--no-compile",
                  next(self.folder.glob("*.whl")), PYTHONPATH="")
        self.solve_from_python(programs / "python", self.folder / "venv", PYTHONPATH="")
        self.assertEqual(self.call(programs / "echomot", "--version", PYTHONPATH=""),
                         self.call(PROGRAM, "--version"))

    def test_the_example_builds_and_runs(self):
        # Naming the only component spares the install_manifest.txt of the user's own installation.
        self.call(CMAKE, "--install", PROGRAM.parent, "--prefix", self.folder / "first",
                  "--component", "Unspecified")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.assertIn("echomot", self.call(prefix / "bin/echomot", "--version"))

        self.solve_from_python(sys.executable, prefix,
                               PYTHONPATH=str(next(prefix.rglob("py.typed")).parents[1]))
        tools = prefix / "share/echomot/tools"
        for command in prefix / "bin/echomot-plot", tools / "plot.py":
            self.assertIn("smith", self.call(sys.executable, command, "--help", PYTHONPATH=""))
        self.assertIn("| direct | 80 |", self.call(sys.executable, tools / "benchmarks/paper.py", "--parts",
                                                   "spheres", "--methods", "direct", "--divisions", "2"))
        examples = prefix / "share/doc/echomot/doc/examples"
        self.call(CMAKE, "-S", examples, "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call(CMAKE, "--build", "example")
        output = self.call(*launcher(2), "example/sphere_rcs")
        current, rcs = map(float, re.findall(r": (\S+) ", output))
        # The lit side carries up to twice the incident H. At ka = 1.048, Mie's series gives 3.65 pi a^2.
        self.assertTrue(1.5 < current * 376.73 < 2.1, output)
        self.assertAlmostEqual(rcs / (math.pi * 0.5**2), 3.65, delta=0.2)

        path = str(next(prefix.rglob("echomot.pc")).parent)
        flags = self.call("pkg-config", "--cflags", "--libs", "echomot", PKG_CONFIG_PATH=path)
        self.call(os.environ.get("CC", "cc"), examples / "sphere_rcs.c", *flags.split())
