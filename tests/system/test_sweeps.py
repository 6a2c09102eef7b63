"""Interpolated sweeps against marching each wave, and a band alone against the whole spectrum."""

import re
import shutil

import h5py
import numpy as np
from harness import SOURCE
from runs import RunTest
from scattering import ScatteringTest, frequency_of, listed, off_text

CUT = f"max_frequency = {frequency_of(3)}; theta = 70; phi = 0:100:4; polarization = theta, phi"
INTERPOLATED = "; sweep = interpolated"


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


class SweepTest(ScatteringTest):
    def egg(self, divisions=2):
        """Lopsided, and far from the origin."""
        vertices, triangles = self.sphere(divisions)
        x, y, z = vertices.T
        vertices = np.column_stack([x + 0.6 * z * z + 7, 0.7 * y + 0.3 * x, z])
        self.write("egg.off", off_text(vertices, triangles))

    def amplitudes(self, result, ka, *words, **options):
        """[wave, frequency, part], in metres."""
        rows = self.table("rcs", result, "--frequency", listed(frequency_of(np.array(ka))), *words, **options)
        parts = np.column_stack([rows["rcs_theta_dbsm"], rows["rcs_phi_dbsm"]])
        return 10 ** (parts.reshape(-1, len(ka), 2) / 20)

    def assert_same_echoes(self, result, reference, ka, bound):
        found, expected = (self.amplitudes(name, ka, "--monostatic") for name in (result, reference))
        self.assertEqual(found.shape, expected.shape)
        self.assertLess((abs(found - expected).max(axis=(0, 2)) / expected.max(axis=(0, 2))).max(), bound)

    def read(self, result, dataset):
        with h5py.File(self.folder / result) as file:
            return file[dataset][()]


class Interpolation(SweepTest):
    def test_every_command_answers_for_every_listed_wave(self):
        self.egg()
        each, some = self.solve("each", CUT, "egg.off"), self.solve("some", CUT + INTERPOLATED, "egg.off")
        marched = self.read(some, "sweep/marched")
        self.assertLess(len(marched), 52 / 2)
        with h5py.File(self.folder / some) as file:
            self.assertEqual(sorted(map(int, file["waves"])), list(marched))
        np.testing.assert_array_equal(np.flatnonzero(self.read(some, "progress/steps")), marched)
        last = f"waves/{marched[-1]}/coefficients"
        self.assertLess(error(self.read(some, last)[:40], self.read(each, last)[:40]), 1e-5)
        self.assertIn(f'Name="J{marched[-1]}"', (self.folder / "some.xdmf").read_text())

        self.assert_same_echoes(some, each, [0.5, 1.7, 3], 2e-3)
        aside = "--theta", 20, "--phi", 200
        self.assertLess(error(self.amplitudes(some, [1, 3], *aside, ranks=2),
                              self.amplitudes(each, [1, 3], *aside)), 2e-3)
        wave = np.setdiff1d(np.arange(15, 52), marched)[0]
        for command, *words in (("current", "--point", "7.3,0,0.4"), ("probe", "--point", "8,1,0"),
                                ("far-field", *aside)):
            with self.subTest(command):
                found, expected = (self.table(command, name, *words, "--wave", wave) for name in (some, each))
                rows, names = min(len(found), len(expected)), found.dtype.names
                self.assertGreater(rows, 0.8 * len(expected))
                np.testing.assert_array_equal(found["time_s"][:rows], expected["time_s"][:rows])
                columns = list(names[names.index("time_s") + 1:][:2])
                self.assertLess(error(np.array(found[columns][:rows].tolist()),
                                      np.array(expected[columns][:rows].tolist())), 3e-3)

    def test_a_grid_on_two_distant_bodies_at_all_frequencies(self):
        """At some frequencies, directions that suffice at the top of the band see the two bodies alike."""
        vertices, triangles = self.sphere(1)
        self.write("pair.off", off_text(np.vstack([0.3 * vertices, 0.3 * vertices + [0.4, 1.5, 0.6]]),
                                        np.vstack([triangles, triangles + len(vertices)])))
        grid = f"max_frequency = {frequency_of(3)}; theta = 40:100:6; phi = 0:80:8; polarization = phi"
        each, some = self.solve("each", grid, "pair.off"), self.solve("some", grid + INTERPOLATED, "pair.off")
        self.assertLess(len(self.read(some, "sweep/marched")), 121 / 2)
        self.assert_same_echoes(some, each, np.linspace(0.6, 3, 25), 3e-3)

    def test_a_tighter_tolerance_marches_more_and_the_log_advises(self):
        self.egg()
        self.write("case.ini", f"[mesh]; file = egg.off; [incident]; {CUT}".replace("; ", "\n"))

        def count(pattern, *keys):
            words = [word for key in keys for word in ("--set", key)]
            found = re.search(pattern, self.echomot("run", "case.ini", "--dry-run", *words).stdout)
            return found and int(found[1])

        marched, advice = r"(\d+) of the 52 waves are marched", r"interpolated would march about (\d+) of"
        usual = count(marched, "incident.sweep=interpolated")
        self.assertGreater(count(marched, "incident.sweep=interpolated", "solver.tolerance=1e-4"), usual)
        self.assertTrue(usual <= count(advice) <= 1.6 * usual)
        self.assertIsNone(count(advice, "incident.phi=0:100:20"))
        self.assertEqual(count(r"(\d+) of the 2 waves", "incident.sweep=interpolated", "incident.phi=5"), 2)

    def test_a_history_ends_where_a_term_was_cut_short_and_a_restart_extends_it(self):
        self.egg()
        whole = self.solve("whole", CUT + INTERPOLATED + "; [time]; steps = 150", "egg.off")
        cut = self.solve("cut", CUT + INTERPOLATED + "; [time]; steps = 60", "egg.off")
        wave = np.setdiff1d(np.arange(15, 52), self.read(cut, "sweep/marched"))[0]
        short, long = (self.table("current", name, "--point", "7.3,0,0.4", "--wave", wave)["jz_a_per_m"]
                       for name in (cut, whole))
        self.assertTrue(40 < len(short) < 60)
        self.assertLess(error(short, long[:len(short)]), 2e-2)
        self.echomot("run", "cut.ini", "--restart", "--set", "time.steps=150", ranks=2)
        np.testing.assert_array_equal(self.read(cut, "sweep/weights"), self.read(whole, "sweep/weights"))
        self.assert_same_echoes(cut, whole, [1, 3], 1e-4)
        self.refused("run", "cut.ini", "--restart", "--set", "incident.sweep=each",
                     saying="incident.sweep was interpolated and is now each")

    def test_a_result_of_format_version_2_opens_and_a_damaged_one_is_refused(self):
        """Its sphere has the same echo from all sides."""
        shutil.copy(SOURCE / "tests/store/fixtures/sweep_version2.h5", self.folder / "old.h5")
        echo = self.amplitudes("old.h5", [0.5], "--monostatic")[:, 0, 0]
        self.assertEqual(len(echo), 10)
        self.assertLess(len(self.read("old.h5", "sweep/marched")), 10)
        np.testing.assert_allclose(echo, echo[0], rtol=0.02)
        with h5py.File(self.folder / "old.h5", "r+") as file:
            self.assertEqual(file.attrs["format_version"], 2)
            file["sweep/marched"][-1] = 10
        self.refused("rcs", "old.h5", "--frequency", 5e7, "--monostatic", saying="/sweep/marched")


class Band(SweepTest):
    def test_a_body_that_rings_below_the_band_ends_sooner_with_the_same_echo(self):
        self.write("strip.off", off_text(np.array([[0, 0, 0], [0.02, 0, 0], [0.02, 0, 1], [0, 0, 1]]),
                                         [(0, 1, 2), (0, 2, 3)]))
        wave, more = f"max_frequency = {frequency_of(10)}; theta = 50; phi = 90", "max_edge = 0.03"
        whole = self.solve("whole", wave, "strip.off", more)
        band = self.solve("band", f"{wave}; min_frequency = {frequency_of(5)}", "strip.off", more)
        self.assertLess(self.read(band, "progress/steps")[0], 0.6 * self.read(whole, "progress/steps")[0])
        self.assertLess((self.folder / band).stat().st_size, 0.3 * (self.folder / whole).stat().st_size)
        self.assert_same_echoes(band, whole, np.linspace(5, 10, 21), 1e-2)
        self.refused("rcs", band, "--frequency", frequency_of(4.5), "--monostatic", saying="outside the band")

        # The resonance that is now inside the band must be waited for.
        wide = self.solve("wide", f"{wave}; min_frequency = {frequency_of(1.2)}", "strip.off", more)
        self.assert_same_echoes(wide, whole, np.linspace(1.2, 2, 9), 2e-2)

        # A restart ends where the unbroken run does, and so do several ranks.
        self.echomot("run", "band.ini", "--set", "output.file=cut.h5", "--set", "time.steps=200")
        self.echomot("run", "band.ini", "--set", "output.file=cut.h5", "--restart", ranks=2)
        self.assertEqual(self.read("cut.h5", "progress/steps"), self.read(band, "progress/steps"))

    def test_narrow_and_wide_bands_on_a_sphere(self):
        self.sphere(3)
        top = f"max_frequency = {frequency_of(3)}"
        whole = self.solve("whole", top)
        for low in 3, 1, 0.16, 0.14, 0:
            with self.subTest(low):
                band = self.solve("band", f"{top}; min_frequency = {frequency_of(low)}")
                self.assert_same_echoes(band, whole, [max(low, 0.3), 3], 1e-2)

    def test_refusals(self):
        self.write("case.ini", "[incident]\nmin_frequency = 2e9\n")
        self.refused("run", "case.ini", saying="incident.max_frequency is missing")
        self.refused("run", "case.ini", "--set", "incident.max_frequency=1e9", saying="is above incident.max")
        self.write("case.ini", "[incident]\nmin_frequency = 2e9\nsigma = 1e-9\n")
        self.refused("run", "case.ini", saying="exclude each other")


class Groups(RunTest):
    def test_any_grouping_of_the_ranks_gives_one_rank_s_currents_and_resumes_on_another(self):
        self.make_sphere(4)
        keys = dict(incident_theta=60, incident_phi="0:160:40", solver_method="fmm", time_steps=70)
        self.run_case(output_file="whole.h5", **keys)
        # The last block leaves a group without a wave.
        log = self.run_case(ranks=4, solver_wave_groups=2, solver_wave_block=4, **keys)
        self.assertIn("in 2 groups of 2 ranks", log)
        self.assert_same_result("case.h5", "whole.h5")
        self.run_case(ranks=3, solver_wave_groups=3, **dict(keys, time_steps=45))
        self.assertIn("resumed at step 45", self.run_case("--restart", ranks=2, solver_wave_groups=2, **keys))
        self.assert_same_result("case.h5", "whole.h5")
        self.refused("run", "case.ini", "--set", "solver.wave_groups=2", ranks=3, saying="divide the 3 ranks")

    def test_the_planner_groups_ranks_only_for_waves_that_fit(self):
        self.make_sphere(12)

        def groups(*keys):
            words = [word for key in ("incident.theta=60", *keys) for word in ("--set", key)]
            plan = self.echomot("run", "case.ini", "--dry-run", "--ranks", 16, *words).stdout
            found = re.search(r"in (\d+) groups", plan)
            return int(found[1]) if found else 1, float(re.search(r"memory: (\S+) GB", plan)[1])

        self.assertEqual(groups()[0], 1)
        many, memory = groups("incident.phi=0:255:1")
        self.assertGreater(many, 2)
        self.assertLess(groups("incident.phi=0:255:1", f"solver.memory={0.5 * memory} GB")[0], many)
