"""Python and the command line give the same numbers for every kind of result, on one rank and on two."""

import csv
import importlib.util
import json
import pickle
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np
from harness import PROGRAM, ProgramTest, environment, launcher

PACKAGE = str(PROGRAM.resolve().parent / "python")
sys.path.insert(0, PACKAGE)

BODY = """[mesh]
file = strips.msh
[surface.second]
resistance = 0.5
[port.feed]
position = 0 0 0
direction = 0 0 1
[port.load]
position = 0 0.3 0
direction = 0 0 1
resistance = 75
[incident]
max_frequency = 2e8
"""
CASES = dict(lit="theta = 60\nphi = 20, 50\npolarization = V, H\n[ground]\nz = -0.7\n",
             fed="source = ports\n[ground]\nz = -0.7\n", free="theta = 60\n")
AT, TOWARDS = "--frequency 1e8,1.4e8", "--theta 30,100 --phi 0,70,200"
POINTS = "--point 0.5,0.3,0.2 --point -3,1,1.2"
COORDINATES = dict(wave="wave", frequency="frequency_hz", theta="theta_deg", phi="phi_deg", time="time_s",
                   x="x_m", y="y_m", z="z_m", triangle="triangle")

# An answer, the command that prints it, and for each of its variables a column. There {} stands for the
# polarization or component, and _ri_ for the real and imaginary parts.
FIELDS = {f"{kind}_{field}": f"{kind}_{field}{{}}_{unit}_per_m" for kind in ("scattered", "total")
          for field, unit in ("ev", "ha")}
QUESTIONS = [
    ("rcs", f"rcs lit.h5 {AT} {TOWARDS}", dict(rcs="rcs_{}_dbsm")),
    ("monostatic", f"rcs lit.h5 {AT} --monostatic", dict(rcs="rcs_{}_dbsm")),
    ("circular", f"rcs lit.h5 {AT} --monostatic --basis circular", dict(rcs="rcs_{}_dbsm")),
    ("amplitudes", f"rcs lit.h5 {AT} {TOWARDS} --complex --basis circular", dict(amplitude="s_{}_ri_m")),
    ("far_field", "far-field lit.h5 --theta 30 --phi 0,70,200", dict(scattered="scattered_r_e_{}_v")),
    ("probe", f"probe lit.h5 {POINTS}", FIELDS),
    ("current", f"current lit.h5 {POINTS}", dict(current="j{}_a_per_m")),
    ("probe_phasors", f"probe lit.h5 {POINTS} {AT}",
     dict({name: column.replace("{}", "{}_ri") for name, column in FIELDS.items()},
          shielding_e="shielding_db", shielding_h="magnetic_shielding_db")),
    ("current_phasors", f"current lit.h5 {POINTS} {AT}", dict(current="j{}_ri_a_per_m")),
    ("port_phasors", f"ports lit.h5 {AT}", dict(voltage="v_ri_v", current="i_ri_a")),
    ("cross_sections", f"cross-section free.h5 {AT}",
     {name: f"{name}_m2" for name in ("scattered", "absorbed", "extinct")}),
    ("ports", f"ports fed.h5 {AT}", dict(s="s_ri", z="z_ri_ohm")),
    ("pattern", f"pattern fed.h5 {AT} {TOWARDS}",
     dict({name: f"{name}_dbi" for name in ("directivity", "gain", "realized_gain")},
          partial_gain="gain_{}_dbi")),
]


def printed(rows, column):
    if "_ri" in column:
        return printed(rows, column.replace("_ri", "_re")) + 1j * printed(rows, column.replace("_ri", "_im"))
    values = np.array([float(row[column]) for row in rows])
    return 10 ** (values / 10) if column.endswith(("_dbsm", "_dbi")) else values


@unittest.skipUnless(importlib.util.find_spec("xarray"), "xarray is missing")
class AgainstTheProgram(ProgramTest):
    def compare(self, array, rows, column):
        """The rows are in the array's order, without the times that a history lacks."""
        parts = [name for name in ("polarization", "component") if name in array.dims]
        expected = [printed(rows, column.format(part))
                    for part in (array[parts[0]].values if parts else [""])]
        first = array.isel({name: 0 for name in parts})
        kept = first.notnull().values.ravel()
        np.testing.assert_allclose(array.values.reshape(len(kept), -1)[kept], np.transpose(expected), rtol=0,
                                   atol=3e-4 * np.abs(expected).max())
        for name in set(COORDINATES) & set(first.coords):
            labels = first[name].broadcast_like(first).transpose(*first.dims).values.ravel()[kept]
            np.testing.assert_allclose(labels, printed(rows, COORDINATES[name]), rtol=1e-5, atol=1e-14)

    def test_every_kind_of_result(self):
        import python_answers
        script = Path(python_answers.__file__)
        python_answers.two_strips().write(self.folder / "strips.msh")
        for name, rest in CASES.items():
            self.echomot("run", self.write(f"{name}.ini", BODY + rest))
        tables = {name: list(csv.DictReader(self.echomot(*command.split()).stdout.splitlines()))
                  for name, command, _ in QUESTIONS}
        info = json.loads(self.echomot("mesh", "info", "strips.msh", "--json").stdout)
        for ranks, words in (None, []), (2, ["reversed"] if importlib.util.find_spec("mpi4py") else []):
            done = subprocess.run([*launcher(ranks), sys.executable, script, *words],
                                  cwd=self.folder, text=True,
                                  env=environment(PYTHONPATH=PACKAGE), capture_output=True, timeout=600)
            self.assertEqual(done.returncode, 0, done.stderr)
            for rank in range(ranks or 1):
                answers = pickle.loads((self.folder / f"answers{rank}.pickle").read_bytes())
                self.assertEqual(answers["ground"], [-0.7, None])
                for name, value in answers["info"].items():
                    self.assertAlmostEqual(value, info[name], delta=1e-12 * abs(value))
                for name, _, columns in QUESTIONS:
                    for variable, column in columns.items():
                        with self.subTest(ranks=ranks, rank=rank, answer=name, variable=variable):
                            answer = answers[name]
                            array = answer if getattr(answer, "name", None) == variable else answer[variable]
                            self.compare(array, tables[name], column)

    def test_ranks_fail_together_without_mpi4py_and_a_lone_failure_ends_the_job(self):
        script = ("import echomot\n"
                  "try:\n    echomot.open('absent.h5')\n"
                  "except echomot.InputError as error:\n    print(error, flush=True)\n"
                  "assert echomot.ranks.Ranks(None).rank == 0\n"
                  "echomot.open('absent.h5')\n")
        done = subprocess.run([*launcher(2), sys.executable, "-c", script], cwd=self.folder, text=True,
                              env=environment(PYTHONPATH=PACKAGE), capture_output=True, timeout=120)
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("AssertionError", done.stderr)
        self.assertIn("absent.h5", done.stdout)
