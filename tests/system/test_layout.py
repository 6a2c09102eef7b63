"""The layout that doc/architecture.md describes, checked from the includes and the objects' symbols."""

import functools
import graphlib
import json
import re
import shlex
import subprocess
import unittest
from collections import defaultdict
from pathlib import Path

from harness import PROGRAM, SOURCE

SRC, TESTS = SOURCE / "src", SOURCE / "tests"
FOLDERS = ("base case mesh model incident tree near far solve plan march store run fields api "
           "cli python").split()
FRONT_ENDS = {"cli", "python"}
MOST_FILES = 30

# Third-party code: the folders that may use it, and patterns for its headers and for its symbols.
LIBRARIES = {
    "inih": ({"case"}, r"ini\.h", r"ini_parse"),
    "Gmsh": ({"mesh"}, r"gmsh", r"gmsh"),
    "LAPACK": ({"incident"}, r"lapack", r"LAPACKE_|[sdcz][a-z0-9]{3,5}_$"),
    "vector maths": ({"near"}, r"sleef", r"Sleef_|_ZGV"),
    "FFTW": ({"far"}, r"fftw", r"fftw"),
    "PETSc": ({"solve"}, r"petsc", r"PETSC_|(Petsc|KSP|PC|Mat|Vec|IS)[A-Z]"),
    "HDF5": ({"store"}, r"hdf5|H5", r"H5"),
    "MPI's point-to-point messages": ({"base", "tree"}, None, r"MPI_I?([BRS]?[Ss]end|[Rr]ecv|[Pp]robe)"),
    # Ranks agree and reduce wherever a function is collective. These three folders have no such function.
    "MPI": (set(FOLDERS) - {"model", "incident", "plan"}, None, r"MPI_"),
}


def may_use(folder):
    """The front ends use the public header alone, and the near and far fields do not know each other."""
    if folder in FRONT_ENDS:
        return {folder}
    return set(FOLDERS[:FOLDERS.index(folder) + 1]) - ({"near"} if folder == "far" else set())


def includes():
    """Each include under src/: the file, whether the header is ours, and its name."""
    for path in SRC.rglob("*.[ch]"):
        for mark, name in re.findall(r'^\s*#\s*include\s*(["<])([^">]+)', path.read_text(), re.M):
            yield path.relative_to(SRC), mark == '"', name


def objects():
    """Each source under src/ with an object of it. A *_simd.c source has one for each instruction set."""
    build = PROGRAM.resolve().parent
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source, words = Path(entry["file"]).resolve(), shlex.split(entry["command"])
        path = Path(entry["directory"], words[words.index("-o") + 1]).resolve()
        if not path.is_relative_to(build / "src"):
            continue
        if not source.is_relative_to(SRC):
            source = Path(re.search(r'#include "(.*)"', source.read_text())[1]).resolve()
        yield source.relative_to(SRC), path


@functools.cache
def symbols():
    """The source that defines each global symbol, and the symbols that each source needs."""
    home, needs = {}, {}
    for source, path in objects():
        needs.setdefault(source, set())
        listing = subprocess.check_output(["nm", "-g", "-P", path], text=True)
        for name, kind, *_ in map(str.split, listing.splitlines()):
            if kind == "U":
                needs[source].add(name)
            elif kind in "TDRB":
                home[name] = source
    return home, needs


def calls():
    """For each source, the other sources whose functions or data it uses."""
    home, needs = symbols()
    return {source: {home[name] for name in needs[source] if name in home} - {source} for source in needs}


class Layout(unittest.TestCase):
    def assert_no_cycle(self, graph):
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            self.fail("a cycle: " + " <- ".join(map(str, error.args[1])))

    def test_every_folder_has_a_place(self):
        self.assertEqual({path.name for path in SRC.iterdir() if path.is_dir()}, set(FOLDERS))

    def test_the_architecture_page_lists_the_folders_in_order(self):
        page = (SOURCE / "doc/architecture.md").read_text()
        self.assertEqual(re.findall(r"^\| `(\w+)` \|", page, re.M), FOLDERS)

    def test_no_folder_is_crowded(self):
        for folder in filter(Path.is_dir, SRC.rglob("*")):
            self.assertLessEqual(sum(path.is_file() for path in folder.iterdir()), MOST_FILES, folder)

    def test_every_source_is_built(self):
        self.assertEqual(set(calls()), {path.relative_to(SRC) for path in SRC.rglob("*.c")})

    def test_folders_include_only_earlier_ones(self):
        for path, ours, name in includes():
            if ours and "/" in name:
                self.assertIn(name.split("/")[0], may_use(path.parts[0]), f"{path} includes {name}")

    def test_folders_call_only_earlier_ones(self):
        for source, others in calls().items():
            allowed = may_use(source.parts[0]) | ({"api"} if source.parts[0] in FRONT_ENDS else set())
            for other in others:
                self.assertIn(other.parts[0], allowed, f"{source} calls {other}")

    def test_no_files_call_each_other(self):
        self.assert_no_cycle(calls())

    def test_no_headers_include_each_other(self):
        graph = defaultdict(set)
        for path, ours, name in includes():
            if ours:
                graph[path].add(Path(name) if "/" in name else path.parent / name)
        self.assert_no_cycle(graph)

    def test_each_library_stays_in_its_folders(self):
        headers = [(path, name) for path, ours, name in includes() if not ours]
        needed = [(path, name) for path, names in symbols()[1].items() for name in names]
        for library, (homes, header, symbol) in LIBRARIES.items():
            for uses, pattern in (headers, header), (needed, symbol):
                for path, name in uses:
                    if pattern and re.match(pattern, name):
                        self.assertIn(path.parts[0], homes, f"{path} uses {name}, of {library}")

    def test_the_tests_mirror_the_sources(self):
        programs = [*TESTS.rglob("test_*.c"), *TESTS.rglob("fuzz_*.c"), *TESTS.glob("python/test_*.py")]
        tested = {path.parent.relative_to(TESTS) for path in programs}
        for folder in tested:
            self.assertTrue((SRC / folder).is_dir(), f"tests/{folder} has no counterpart in src/")
        # The program is tested in tests/system.
        untested = set(FOLDERS) - {folder.parts[0] for folder in tested}
        self.assertEqual(untested - {"cli"}, set(), "these folders have no unit tests")
