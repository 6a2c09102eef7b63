"""Runs the program for the system tests. Outside CTest: cd tests/system && python3 -m unittest test_cli"""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
SHARED = SOURCE.parent / "shared"
PROGRAM = Path(os.environ.get("ECHOMOT", SOURCE / "build" / "echomot"))
FAST_KEYS = {"order", "leaf_edges", "leaf_width", "levels", "space_order", "time_order"}


def launcher(ranks):
    """The words that start a program on that many ranks; none if `ranks` is None."""
    return [] if ranks is None else [os.environ.get("ECHOMOT_MPIEXEC", "mpiexec"), "-n", str(ranks)]


def environment(threads=1, **more):
    """Lets many ranks share few cores, also as root."""
    values = dict(os.environ, OMP_NUM_THREADS=str(threads), OMP_WAIT_POLICY="passive",
                  OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_hwloc_base_binding_policy="none",
                  OMPI_MCA_mpi_yield_when_idle="1", OMPI_MCA_odls_base_sigkill_timeout="0",
                  PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe")
    if os.geteuid() == 0:
        values.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    return {**values, **more}


def method_named(log):
    """The method, "fast" or "direct", that the case in a run's log names or implies, or None."""
    keys = dict(re.findall(r"(?m)^    (\w+) = (.*)", log))
    if keys.get("method") == "direct":
        return "direct"
    return "fast" if keys.get("method") == "fmm" or FAST_KEYS & set(keys) else None


def method_planned(log):
    found = re.search(r"(?m)^  (fast|direct) method", log)
    return found and found[1]


class ProgramTest(unittest.TestCase):
    """Each test gets an empty folder, self.folder, in which the program runs."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="echomot-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def start(self, *words, ranks=None, threads=1, env=None):
        """The running program, with pipes for its output."""
        return subprocess.Popen([*launcher(ranks), str(PROGRAM), *map(str, words)], cwd=self.folder,
                                env=environment(threads, **(env or {})), stdin=subprocess.DEVNULL,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, errors="replace")

    def echomot(self, *words, status=0, method=None, timeout=600, **options):
        """Runs the program to its end and checks its exit status. The result has .stdout and .stderr.

        A run must take `method`, by default the one that its case names: on a coarse mesh the planner falls
        back on the direct method, and a test of the fast one would pass without running it.
        """
        with self.start(*words, **options) as process:
            try:
                out, err = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                process.terminate()  # a launcher passes this on to its ranks
                try:
                    process.wait(10)
                finally:
                    process.kill()
                raise
        if status is not None:
            self.assertEqual(process.returncode, status, f"{process.args}\n{out}\n{err}")
        self.assertNotRegex(err, r"Sanitizer|runtime error:")
        if words[:1] == ("run",) and "--help" not in words and process.returncode in (0, 75):
            self.assert_method(out + err, method)
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def assert_method(self, log, method):
        if "nothing to add" in log:
            return
        self.assertRegex(log, r"(?m)^    method = ", "the log does not show the case")
        self.assertIsNotNone(method_planned(log), log)
        if expected := method or method_named(log):
            self.assertEqual(method_planned(log), expected, log)

    def refused(self, *words, saying, status=2, **options):
        """Checks that the program fails with exactly one message, which holds `saying`."""
        result = self.echomot(*words, status=status, **options)
        self.assertEqual(result.stderr.count("echomot: error: "), 1, result.stderr)
        self.assertIn(saying, result.stderr.split("echomot: error: ")[1])
        return result
