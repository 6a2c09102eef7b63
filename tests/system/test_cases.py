"""Case files through the program: those in inputs/, and those that users type."""

import math

import h5py
import numpy as np
from harness import SOURCE, ProgramTest

CASE = "[mesh]\nfile = my ball.off\n[medium]\nepsilon=1\nmu=1\n[time]\nstep = 0.1\nsteps = 80\n[incident]\n"


class Inputs(ProgramTest):
    def test_every_case_passes_a_dry_run(self):
        cases = sorted((SOURCE / "inputs").rglob("*.ini"))
        self.assertTrue(cases)
        for case in cases:
            with self.subTest(case.name):
                plan = self.echomot("run", case, "--dry-run", "--ranks", 1,
                                    "--set", "solver.memory=16GB").stdout
                self.assertIn("prediction", plan)
        self.assertEqual(list(self.folder.iterdir()), [])


class TypedCases(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "my job").mkdir()
        self.echomot("mesh", "sphere", "--radius", 0.5, "--divisions", 2, "--output", "my job/my ball.off")

    def current(self, name):
        with h5py.File(self.folder / name) as result:
            return result["waves/0/J"][...]

    def test_a_table_from_windows_gives_its_formula_s_current_and_is_not_needed_afterwards(self):
        rows = "".join(f"{k / 20};{math.exp(-2 * (k / 20 - 3) ** 2):.9E}\r\n" for k in range(121))
        table = self.write("my job/pulse.csv", ("time;value\r\n" + rows).encode("utf-16"))
        self.write("my job/table.ini", (CASE + 'TABLE = "pulse.csv"').replace("\n", "\r\n").encode("utf-16"))
        self.write("my job/formula.ini", CASE + "sigma = 0.5\n")
        self.echomot("run", "my job/table.ini", ranks=2)
        self.echomot("run", "my job/formula.ini")
        exact = self.current("formula.h5")
        self.assertLess(np.linalg.norm(self.current("table.h5") - exact), 1e-4 * np.linalg.norm(exact))
        table.unlink()
        rcs = [float(self.echomot("rcs", name, "--frequency", 0.3, "--monostatic").stdout.split(",")[-2])
               for name in ("table.h5", "formula.h5")]
        self.assertAlmostEqual(*rcs, delta=0.01)

    def test_mistakes_are_named_once_on_any_number_of_ranks(self):
        self.write("my job/typo.ini", CASE + "sigam = 0.5\n")
        self.refused("run", "my job/typo.ini", ranks=3, saying="my job/typo.ini:10: unknown key 'sigam'")
        self.write("my job/a.ini", CASE + "table = none.csv\n")
        self.refused("run", "my job/a.ini", ranks=2, saying="none.csv: No such file")
        self.refused("run", "none.ini", saying="cannot open none.ini")
        self.refused("run", "my job", saying="a folder")

    def test_a_result_never_replaces_an_input(self):
        self.write("my job/a.ini", CASE + "sigma = 0.5\n")
        for name in "my job/a.ini", "my job/../my job/my ball.off":
            self.refused("run", "my job/a.ini", "--overwrite", "--set", f"output.file={name}",
                         saying="would overwrite the input")
