"""The installed library, moved to another folder, serves the C example and the scripts."""

import math
import os
import re
import subprocess
import sys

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

    def test_the_example_builds_and_runs(self):
        # Naming the only component spares the install_manifest.txt of the user's own installation.
        self.call(CMAKE, "--install", PROGRAM.parent, "--prefix", self.folder / "first",
                  "--component", "Unspecified")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.assertIn("echomot", self.call(prefix / "bin/echomot", "--version"))

        tools = prefix / "share/echomot/tools"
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
