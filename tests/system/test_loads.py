"""Sheets, the ground plane, ports' gaps, and the step and double exponential waveforms."""

import shutil
import sys

import h5py
import numpy as np
from harness import SOURCE
from runs import settings
from scattering import IMPEDANCE, LIGHT_SPEED, ScatteringTest, frequency_of, listed, off_text

sys.path.append(str(SOURCE / "tools/validation"))
import sheets  # noqa: E402

MIRROR = np.array([1, 1, -1])


def grid(point, rows, columns):
    """The triangles [triangle, corner, 3] of a patch point(u, v), with u and v from 0 to 1."""
    at = np.array([[point(i / rows, j / columns) for j in range(columns + 1)]
                   for i in range(rows + 1)], float)
    a, b, c, d = at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]
    return np.stack([np.stack([a, b, c], 2), np.stack([a, c, d], 2)]).reshape(-1, 3, 3)


def box(low, size, n):
    return np.concatenate([grid(lambda u, v: low + size * np.roll([side, u, v], axis), n, n)
                           for axis in range(3) for side in (0, 1)])


def tube(radius, low, high, rows):
    return grid(lambda u, v: (radius * np.cos(2 * np.pi * (v % 1)), radius * np.sin(2 * np.pi * (v % 1)),
                              low + (high - low) * u), rows, 6)


class LoadTest(ScatteringTest):
    def write_obj(self, name, **groups):
        lines = []
        for group, triangles in groups.items():
            lines.append(f"g {group}")
            for corners in triangles.round(12).tolist():
                lines += [f"v {x!r} {y!r} {z!r}" for x, y, z in corners] + ["f -3 -2 -1"]
        self.write(name, "\n".join(lines) + "\n")

    def case(self, name, text):
        self.write(f"{name}.ini", text.replace("; ", "\n"))

    def run_case(self, name, *words, result="", ranks=None, method=None, **keys):
        """The run's log."""
        keys = settings(output_file=f"{result or name}.h5", **keys)
        return self.echomot("run", f"{name}.ini", *keys, *words, ranks=ranks, method=method).stderr

    def read(self, result, dataset="waves/0/J"):
        with h5py.File(self.folder / f"{result}.h5") as file:
            return file[dataset][()]

    def assert_close(self, found, expected, tolerance):
        self.assertEqual(found.shape, expected.shape)
        self.assertLess(np.linalg.norm(found - expected), tolerance * np.linalg.norm(expected))


class Sheets(LoadTest):
    def shell_errors(self, surface, sizes, impedances, **options):
        self.case("shell", f"[mesh]; file = sphere.off; [surface]; {surface}; "
                           f"[incident]; max_frequency = {frequency_of(sizes[-1])}")
        self.run_case("shell", **options)
        rows = self.table("rcs", "shell.h5", "--frequency", listed(frequency_of(sizes)),
                          "--theta", "0:180:10", "--phi", "0,90")
        return sheets.shell_errors(rows, sizes, impedances)

    def round_sphere(self, divisions):
        """Its facets hold the true sphere's volume."""
        vertices, triangles = self.sphere(divisions)
        volume = abs(np.linalg.det(vertices[triangles]).sum()) / 6
        self.write("sphere.off", off_text(vertices * (np.pi / 6 / volume) ** (1 / 3), triangles))

    def test_an_inductive_shell_converges_to_the_series(self):
        """At ka = 2 a surface wave resonates on it, which multiplies the mesh's error."""
        sizes, errors = np.array([0.5, 1, 2]), []
        for divisions in 6, 12:
            self.round_sphere(divisions)
            errors.append(self.shell_errors("resistance = 100; inductance = 2e-7", sizes,
                                            100 + 4e-7j * np.pi * frequency_of(sizes)))
        self.assertLess(errors[0][:2].max(), 0.05)
        self.assertLess(errors[1][2], min(0.3, errors[0][2] / 2.5))

    def test_shells_match_the_series(self):
        self.round_sphere(6)
        sizes = np.array([0.5, 1, 2])
        s = 2j * np.pi * frequency_of(sizes)
        errors = self.shell_errors("resistance = 188", sizes, 188 + 0 * s, solver_method="fmm")
        self.assertLess(errors.max(), 0.2)
        decay = np.sqrt(s * IMPEDANCE / LIGHT_SPEED * 0.05)
        self.assertLess(self.shell_errors("conductivity = 0.05; thickness = 0.2", sizes,
                                          decay / 0.05 / np.tanh(0.2 * decay)).max(), 0.2)

    def test_a_box_rings_at_its_mode_with_the_q_of_its_walls(self):
        sheets.write_box(self.folder / "box.off")
        self.case("box", "[mesh]; file = box.off; max_edge = 0.2; [time]; steps = 700; [surface]; "
                         "conductivity = 100; [incident]; max_frequency = 3e8; position = 0.5 0.4 0.25")
        self.run_case("box")
        frequency, q = sheets.ringing(self.table("probe", "box.h5", "--point", "0.3,0.3,0.25"))
        exact = sheets.box_q(np.sqrt(np.pi * sheets.BOX_MODE * IMPEDANCE / LIGHT_SPEED / 100))
        self.assertLess(abs(frequency / sheets.BOX_MODE - 1), 0.01)
        self.assertLess(abs(q / exact - 1), 0.1)

    def test_a_region_takes_precedence_and_a_conductor_in_a_radome_stays_solid(self):
        self.write_obj("both.obj", radome=box([-1, -1, -1], 2, 2), target=box([-0.4, -0.4, -0.4], 0.8, 2))
        self.write_obj("alone.obj", target=box([-0.4, -0.4, -0.4], 0.8, 2))
        self.case("alone", "[mesh]; file = alone.obj; [incident]; max_frequency = 5e7; origin = 0 0 1; "
                           "[time]; step = 1e-9; steps = 150; [solver]; mfie_weight = 0")
        self.run_case("alone")
        self.run_case("alone", "--set", "surface.TARGET.resistance=0", result="both", mesh_file="both.obj",
                      surface_resistance=1e9)
        self.assertEqual(self.read("both", "mesh/bounds_solid").tolist(), [0] * 48 + [1] * 48)
        self.assertEqual(len(set(self.read("both", "mesh/region"))), 2)
        self.assertIn('Name="region"', (self.folder / "both.xdmf").read_text())
        self.assert_close(self.read("both")[:, 48:], self.read("alone"), 2e-3)
        self.refused("run", "alone.ini", "--set", "mesh.file=both.obj", "--set", "surface.dome.resistance=1",
                     saying="no region 'dome'; the mesh has radome (1), target (2)", ranks=2)


class Ground(LoadTest):
    def setUp(self):
        super().setUp()
        # A box that stands on the ground, a fin that meets both, and a plate just above the ground.
        self.parts = dict(block=box([0, 0, 0], 0.3, 5),
                          fin=grid(lambda u, v: (0.3 + 0.48 * u, 0.12, 0.24 * v), 8, 4),
                          patch=grid(lambda u, v: (0.6 + 0.3 * u, 0.3 + 0.3 * v, 0.01), 5, 5))
        self.write_obj("body.obj", **self.parts)
        self.case("body", "[mesh]; file = body.obj; [ground]; z = 0; [time]; step = 1e-10; steps = 130; "
                          "[incident]; max_frequency = 5e8; theta = 60; phi = 30; origin = 1.2 1.2 0; "
                          "delay = 5e-9")

    def test_a_body_equals_itself_with_its_meshed_image(self):
        real = np.concatenate(list(self.parts.values()))
        real = real[real[:, :, 2].max(axis=1) > 0]
        self.write_obj("both.obj", all=np.concatenate([real, real * MIRROR]))
        self.run_case("body", result="both", mesh_file="both.obj", ground_z="", incident_theta="60, 120",
                      solver_method="direct")
        expected = (self.read("both") + self.read("both", "waves/1/J"))[:, :len(real)]
        self.assertIn("dropped 50 triangles that lie in the ground",
                      self.run_case("body", solver_method="direct"))
        self.assert_close(self.read("body"), expected, 1e-3)
        self.run_case("body", result="fast", solver_method="fmm")
        self.assert_close(self.read("fast"), expected, 1e-2)

    def test_sheets_and_ports_restart_on_other_ranks(self):
        self.case("all", "[mesh]; file = body.obj; [ground]; z = 0; [surface.patch]; conductivity = 10; "
                         "thickness = 0.01; [surface.block]; inductance = 1e-8; "
                         "[port.\"a #1\"]; position = 0.5 0.12 0; direction = 0 0 1; "
                         "[port.b]; position = 0.75 0.45 0.01; direction = 1 0 0; resistance = 75; "
                         "[incident]; source = ports; max_frequency = 5e8; [solver]; method = fmm")
        self.run_case("all", result="whole", time_steps=90)
        self.run_case("all", time_steps=50, ranks=3, solver_wave_groups=1)
        self.refused("run", "all.ini", "--restart", "--set", "port.b.resistance=50",
                     saying="port.b.resistance was 75")
        self.assertIn("resumed at step 50", self.run_case("all", "--restart", time_steps=90, ranks=2))
        for wave in 0, 1:
            name = f"waves/{wave}/J"
            self.assert_close(self.read("all", name), self.read("whole", name), 1e-4)

    def test_files_of_format_version_2_open_and_resume(self):
        shutil.copytree(SOURCE / "tests/store/fixtures/loads", self.folder, dirs_exist_ok=True)
        self.assertEqual(len(self.table("ports", "loads.h5", "--frequency", "1e8,2e8")), 2)
        self.run_case("loads", result="whole", time_steps=200)
        self.assertIn("resumed at step 50", self.run_case("loads", "--restart", time_steps=200))
        self.assert_close(self.read("loads"), self.read("whole"), 1e-4)

    def test_refusals(self):
        for key, cause in (("ground.z=0.1", "goes through the ground"),
                           ("incident.theta=100", "below the ground"),
                           ("incident.position=1 1 -1", "below the ground"),
                           ("incident.position=0.1 0.1 0.1", "inside the conductor"),
                           ("surface.resistance=-1", "not between 0"),
                           ("surface.inductance=inf", "inductance"),
                           ("surface.fin.thickness=1", "surface.fin.conductivity is missing"),
                           ("incident.source=ports", "needs a [port.NAME]"),
                           ("port.position=0 0 0", "needs a name")):
            with self.subTest(key):
                self.refused("run", "body.ini", "--dry-run", "--set", key, saying=cause)


class Gaps(LoadTest):
    def gap(self, triangles, position, direction="0 0 1", more="", saying=None):
        self.write_obj("gap.obj", all=triangles)
        self.case("gap", f"[mesh]; file = gap.obj; [incident]; source = ports; max_frequency = 1e8; "
                         f"[port.p]; position = {position}; direction = {direction}; {more}")
        if saying:
            return self.refused("run", "gap.ini", "--dry-run", saying=saying)
        return self.echomot("run", "gap.ini", "--dry-run").stderr.split("port p: a gap of ")[1].split("\n")[0]

    def test_gaps_on_strips_wires_junctions_and_the_ground(self):
        def strip(low, high, rows, columns=1):
            return grid(lambda u, v: (0.1 * v - 0.05, 0, low + (high - low) * u), rows, columns)
        slope = grid(lambda u, v: (0.5 * u - 0.25, v - 0.5, 0.4 * (v - 0.5)), 10, 4)
        self.assertEqual(self.gap(strip(-1, 1, 10, 2), "0 0 0.01"), "2 edges, 0.1 m long, at (0, 0, 0)")
        self.assertRegex(self.gap(strip(-1, 1, 5), "0 0 0"), r"1 edge, .* at \(0, 0, 0\)")
        self.assertEqual(self.gap(tube(0.01, -1, 1, 10), "0 0 0.2"), "6 edges, 0.06 m long, at (0, 0, 0.2)")
        for direction in "0 0 1", "0 0 -1":
            self.assertEqual(self.gap(np.concatenate([strip(0, 1, 10, 2), slope]), "0 0 0", direction),
                             "2 edges, 0.1 m long, at (0, 0, 0)")
        self.assertEqual(self.gap(tube(0.01, 0, 1, 5), "0 0 0", more="[ground]; z = 0"),
                         "6 edges, 0.06 m long, at (0, 0, 0)")
        self.gap(strip(-1, 1, 10), "3 0 0.4",
                 saying="the nearest across its direction is at (0, 0, 0.4), 2.95 m")
        self.gap(strip(-1, 1, 10), "0 0 0", "0 1 0", saying="no edges lie across its direction")
        self.gap(np.concatenate([strip(-1, -0.01, 5), strip(0.01, 1, 5)]), "0 0 0", saying="the metal ends")
        self.gap(strip(-1, 1, 10), "0 0 0", more="[port.q]; position = 0 0 0.01; direction = 0 0 1",
                 saying="'p' and 'q' lie on the same edges")


class ThinWires(LoadTest):
    def test_the_default_step_is_short_enough_for_a_strip(self):
        """Its mesh and band alone would allow a step that takes a decibel off the resonant echo."""
        self.write_obj("strip.obj", all=grid(lambda u, v: (0.01 * v, 0, u), 16, 1))
        self.case("strip", "[mesh]; file = strip.obj; [incident]; theta = 90; max_frequency = 2e8")
        self.assertIn("the step is shortened", self.run_case("strip"))
        self.run_case("strip", result="fine", time_step=1e-11)
        found, fine = (self.table("rcs", f"{name}.h5", "--frequency", "1.3e8:1.6e8:2e6", "--monostatic")
                       ["rcs_theta_dbsm"].max() for name in ("strip", "fine"))
        self.assertAlmostEqual(found, fine, delta=0.3)

    def test_the_mfie_puts_no_resistor_into_the_foot_of_a_strip_on_a_solid(self):
        """Sending and receiving, against almost the EFIE alone, which holds below the box's resonances."""
        body = box(0, 1, 8)
        body[..., 0] = 0.5 * body[..., 0] - 0.25
        body[..., 1] = np.interp(body[..., 1], [0, 0.5, 0.625, 1], [-0.25, 0, 0.01, 0.25])
        body[..., 2] = 0.3 * (body[..., 2] - 1)
        self.write_obj("whip.obj", box=body, strip=grid(lambda u, v: (0, 0.01 * v, 0.25 * u), 8, 1))
        mesh = "[mesh]; file = whip.obj; [incident]; max_frequency = 4e8"
        self.case("sent", f"{mesh}; source = ports; [port.p]; position = 0 0.005 0; direction = 0 0 1")
        self.case("lit", f"{mesh}; theta = 70; polarization = V")
        found = []
        for keys in {}, {"solver_mfie_weight": 0.002}:
            self.run_case("sent", output_overwrite="yes", **keys)
            self.run_case("lit", output_overwrite="yes", **keys)
            port = self.table("ports", "sent.h5", "--frequency", 2.8e8)
            echo = self.table("rcs", "lit.h5", "--frequency", "2.4e8:2.8e8:2e7", "--theta", 90, "--phi", 90)
            found.append((port["z_re_ohm"] + 1j * port["z_im_ohm"], echo["rcs_theta_dbsm"]))
        np.testing.assert_allclose(found[0][0], found[1][0], rtol=0, atol=2)
        np.testing.assert_allclose(found[0][1], found[1][1], rtol=0, atol=0.3)


class Waveforms(LoadTest):
    def test_a_step_leaves_the_static_current_and_ends(self):
        vertices, triangles = self.sphere(4)
        result = self.solve("step", "waveform = step; rise_time = 5e-9")
        normal = vertices[triangles].mean(axis=1)
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        current = self.read("step")
        self.assertLess(len(current), 400)
        self.assert_close(current[-1], 1.5 * np.cross(normal, [0, -1 / IMPEDANCE, 0]), 0.05)
        rows = self.table("probe", result, "--point", "0,3,0.5")
        incident = rows["total_ex_v_per_m"] - rows["scattered_ex_v_per_m"]
        early, late = np.interp([0.1, 0.9], incident[incident < 0.99], rows["time_s"][incident < 0.99])
        self.assertAlmostEqual((late - early) / 5e-9, 1, delta=0.01)
        self.assertLess(self.error_against_mie(result, [0.5, 1]), 0.4)

    def test_a_double_exponential_has_its_formula_and_gives_the_same_rcs(self):
        self.sphere(4)
        result = self.solve("emp", "rise_time = 5e-9; fall_time = 2e-8; amplitude = 5e4; origin = 0 0 0.5")
        rows = self.table("probe", result, "--point", "0,3,0.5")
        shape = np.exp(-rows["time_s"].clip(0) / 2e-8) - np.exp(-rows["time_s"].clip(0) / 5e-9)
        incident = rows["total_ex_v_per_m"] - rows["scattered_ex_v_per_m"]
        self.assert_close(incident, 5e4 * shape / shape.max(), 1e-3)
        plain = self.solve("plain", "max_frequency = 2e8")
        change = self.rcs(result, [0.5, 1, 2], 0, 0) - self.rcs(plain, [0.5, 1, 2], 0, 0)
        self.assertLess(abs(change[..., 0]).max(), 0.1)
