"""Wires, sheets and boxes on default settings: against nec2c, formulas and the direct method."""

import itertools
import re
import shutil
import subprocess
import unittest

import h5py
import numpy as np
from harness import SOURCE
from runs import settings
from scattering import IMPEDANCE, LIGHT_SPEED, ScatteringTest, listed

INPUTS = SOURCE / "inputs"
WIRE_FREQUENCIES = [1e8, 1.5e8, 2e8]
RING_RADIUS, RING_WIDTH = 0.5, 0.02
NEC_DECK = """CE
GW 1 41 0 0 -0.47 0 0 0.47 0.00092
GE 0
FR 0 3 0 0 100 50
EX 1 1 1 0 90 0 0
RP 0 1 1 1000 90 0
EN
"""


class ThinBodies(ScatteringTest):
    def run_input(self, name, method=None, quiet=True, **keys):
        log = self.echomot("run", INPUTS / f"{name}.ini", *settings(**keys), method=method).stderr
        self.assertNotIn("warning" if quiet else "grow", log)
        return f"{name}.h5"

    def norms(self, result):
        with h5py.File(self.folder / result) as file:
            norms = np.linalg.norm(file["waves/0/coefficients"][()].astype(float), axis=1)
        return norms / norms.max()

    @unittest.skipUnless(shutil.which("nec2c"), "nec2c is not installed")
    def test_a_wire_and_a_tube_agree_with_nec2c_and_die_away(self):
        self.write("wire.nec", NEC_DECK)
        subprocess.run(["nec2c", "-i", "wire.nec", "-o", "wire.out"], cwd=self.folder, check=True)
        gains = re.findall(r"(?m)^ +90\.00 +0\.00 +(\S+) ", (self.folder / "wire.out").read_text())
        exact = np.array(gains, float) + 20 * np.log10(LIGHT_SPEED / np.array(WIRE_FREQUENCIES))
        for body in "wire", "tube":
            for method in "auto", "direct":
                with self.subTest(body=body, method=method):
                    result = self.run_input("wire", mesh_file=INPUTS / f"{body}.off", solver_method=method)
                    rows = self.table("rcs", result, "--monostatic", "--frequency", listed(WIRE_FREQUENCIES))
                    np.testing.assert_allclose(rows["rcs_theta_dbsm"], exact, rtol=0, atol=0.7)
                    self.assertLess(self.norms(result)[-1], 0.02)

    def test_loops_on_a_tube_neither_drift_nor_grow(self):
        """Over 0.52 microseconds: at the default step, and at the longer one that the mesh alone allows."""
        steps = {"time_steps": 15000}, {"time_steps": 10000, "time_step": 5.24e-11}
        for method, keys in itertools.product(("fmm", "direct"), steps):
            result = self.run_input("wire", mesh_file=INPUTS / "tube.off", solver_method=method,
                                    output_every=0, **keys)
            middle, end = (part.max() for part in np.array_split(self.norms(result), 4)[1::2])
            self.assertLess(end, min(2e-4, middle / 2), (method, keys))

    def test_rounding_drives_only_weak_loops_on_a_tube(self):
        """Ranks round differently. With sums in single precision, they differ by a tenth of the peak."""
        for waves in 1, 8:
            keys = settings(mesh_file=INPUTS / "tube.off", incident_phi=f"1:{waves}:1", time_steps=1500,
                            solver_wave_block=waves, output_every=0)
            currents = []
            for ranks in 1, 2:
                self.echomot("run", INPUTS / "wire.ini", *keys, ranks=ranks)
                with h5py.File(self.folder / "wire.h5") as file:
                    currents.append(file["waves/0/coefficients"][()].astype(float))
            apart, peak = (np.linalg.norm(c, axis=1).max() for c in (currents[0] - currents[1], currents[0]))
            self.assertLess(apart, 0.05 * peak, waves)

    def test_a_rough_pulse_leaves_no_loop_current(self):
        result = self.run_input("plate", incident_max_frequency="", incident_length=0.3, incident_phi=50,
                                incident_polarization="phi", mesh_max_edge=0.02, time_step=2e-11,
                                time_steps=1000, solver_method="direct", quiet=False)
        self.assertLess(self.norms(result)[-300:].max(), 5e-3)

    def test_a_slotted_box_shields_as_it_should(self):
        """The figures are from the direct method with an MFIE weight of 0.01, on the same mesh."""
        result = self.run_input("enclosure")
        rows = self.table("probe", result, "--point", "0,0,0")
        total = rows["total_ey_v_per_m"]
        phases = np.exp(-2j * np.pi * np.outer([2e8, 4e8, 6e8], rows["time_s"]))
        shielding = 20 * np.log10(abs(phases @ (total - rows["scattered_ey_v_per_m"])) / abs(phases @ total))
        np.testing.assert_allclose(shielding, [48.0, 38.1, 22.3], rtol=0, atol=2)
        # The box still rings near 700 MHz. That puts no ripple on the curve below, and draws a warning there.
        below = "probe", result, "--point", "0,0,0", "--frequency", "2e8:6e8:4e6"
        self.assertEqual(self.echomot(*below).stderr, "")
        curve = self.table(*below)["shielding_db"]
        np.testing.assert_allclose(curve[::50], [48.0, 38.1, 22.3], rtol=0, atol=2)
        self.assertLess(abs(np.diff(curve, 2)).max(), 0.3)
        self.assertIn("still ringing", self.echomot(*below[:-1], "6.5e8:7.5e8:4e6").stderr)

    def ring_current(self, turn):
        """c t, and the mean current round a ring of strip, whose corners are turned by `turn` radians."""
        sides = 60
        angles = 2 * np.pi * np.arange(sides) / sides + turn
        lines = ["OFF", f"{2 * sides} {sides} 0"]
        lines += [f"{RING_RADIUS * np.cos(a)} {RING_RADIUS * np.sin(a)} {z}"
                  for a in angles for z in (0, RING_WIDTH)]
        lines += [f"4 {2 * k} {(2 * k + 2) % (2 * sides)} {(2 * k + 3) % (2 * sides)} {2 * k + 1}"
                  for k in range(sides)]
        self.write("ring.off", "\n".join(lines) + "\n")
        result = self.solve("ring", "table = pulse.csv; direction = 1 0 0; polarization = 0 1 0",
                            mesh="ring.off", more="[time]; steps = 12000; [output]; every = 20")
        with h5py.File(self.folder / result) as file:
            centres = file["mesh/vertices"][()][file["mesh/triangles"][()]].mean(axis=1)
            around = np.cross([0, 0, 1], centres) / RING_RADIUS
            current = np.einsum("stx,tx->s", file["waves/0/J"][()], around) / len(centres) * RING_WIDTH
            return file["time"][()] * LIGHT_SPEED, current

    def test_a_ring_keeps_its_steady_current_while_the_field_lasts(self):
        """Each turn of the mesh rounds differently. With sums in single precision, about half would fail."""
        times = np.arange(0, 140, 0.5)
        pulse = (np.tanh((times - 20) / 3) - np.tanh((times - 120) / 3)) / 2
        self.write("pulse.csv", "".join(f"{t / LIGHT_SPEED},{w}\n" for t, w in zip(times, pulse)))
        # Over mu. A strip is a wire of radius w / 4.
        inductance = RING_RADIUS * (np.log(32 * RING_RADIUS / RING_WIDTH) - 2)
        exact = np.pi * RING_RADIUS**2 / inductance / IMPEDANCE
        for turn in 0, 0.02, 0.04, 0.06:
            with self.subTest(turn=turn):
                time, current = self.ring_current(turn)
                steady = current[(time > 40) & (time < 100)]
                np.testing.assert_allclose(-steady, exact, rtol=0.08)
                self.assertLess(np.ptp(steady), 2e-3 * abs(steady[0]))
                self.assertLess(abs(current[time > 400]).max(), 1e-3 * abs(steady[0]))

    def test_the_loop_damper_leaves_a_cavitys_q_alone(self):
        """A closed box of sheets, with one triangle missing, rings around a dipole."""
        corners = "".join(f"{x} {y} {z}\n" for x in (0, 1) for y in (0, 0.8) for z in (0, 0.5))
        faces = ["0 1 3 2", "4 6 7 5", "0 4 5 1", "2 3 7 6", "0 2 6 4", "1 5 7 3"]
        self.write("box.off", f"OFF\n8 6 0\n{corners}" + "".join(f"4 {face}\n" for face in faces))
        self.echomot("mesh", "convert", "box.off", "fine.off", "--max-edge", 0.25)
        head, counts, *rest = (self.folder / "fine.off").read_text().splitlines()
        vertices, triangles, _ = counts.split()
        self.write("fine.off", "\n".join([head, f"{vertices} {int(triangles) - 1} 0", *rest[:-1]]) + "\n")
        late = []
        for damping in 1, 0:
            result = self.solve("box", "position = 0.5 0.4 0.25; max_frequency = 2.7e8", mesh="fine.off",
                                more=f"[time]; steps = 4000; [solver]; method = direct; damping = {damping}")
            with h5py.File(self.folder / result) as file:
                current = file["waves/0/J"][()].astype(float)
            swing = np.linalg.norm(np.diff(current, axis=0), axis=(1, 2)) ** 2
            tail = swing[3000:]
            late.append(np.average(tail, weights=np.hanning(len(tail))) / swing[300:600].mean())
        self.assertGreater(late[1], 1e-4)
        self.assertAlmostEqual(late[0] / late[1], 1, delta=0.01)  # a further loss of 1 / Q = 1e-5 would show

    def test_an_rcs_is_right_down_to_where_it_is_refused(self):
        self.sphere(6)
        for incident, most in ("max_frequency = 4e8", 2e7), ("frequency = 1e8; sigma = 1e-9", 4e7):
            result = self.solve("sphere", incident)
            message = self.refused("rcs", result, "--monostatic", "--frequency", "1.1e6,1e8",
                                   saying="lowest good frequency", ranks=2).stderr
            lowest = float(re.search(r"lowest good frequency is (\S+) Hz", message)[1])
            self.assertLess(lowest, most)
            ka = np.geomspace(lowest, 4e7, 6) * np.pi / LIGHT_SPEED
            for size in ka:
                self.assertLess(self.error_against_mie(result, [size]), 0.5, (incident, size))
