"""Complex amplitudes, circular polarisation, cross sections, and fields and currents at a frequency."""

import importlib.util
import unittest

import numpy as np
from complex_tables import ComplexTest, phasor, phasors, sheet
from scattering import IMPEDANCE, LIGHT_SPEED, RADIUS, frequency_of, listed, mie, off_text, vector

CENTRE = np.array([0.3, -0.2, 0.7])
SIGMA, DELAY, CARRIER = 2.5e-9, 2e-8, 2e8
POINTS = "--point", "0.4,-0.1,0.8", "--point", "0.9,0.3,0.2", "--point", "0.3,-0.2,1.23"
FIELDS = [(f"{kind}_{field}", unit) for kind in ("scattered", "total")
          for field, unit in (("e", "v_per_m"), ("h", "a_per_m"))]


def mie_amplitudes(ka, theta):
    """s_theta at phi = 0 and s_phi at phi = 90, for a wave along +z with E along x."""
    orders = mie._orders(ka)
    xi, slope = (values[:, 0] for values in mie._riccati_hankel(orders, np.array([ka])))
    weight = (2 * orders + 1) / (orders * (orders + 1))
    a, b = weight * slope.real / slope, weight * xi.real / xi
    pi, tau = mie._pi_tau(orders, np.cos(theta))
    k, parts = ka / RADIUS, []
    for series, axis in (a @ tau + b @ pi, 0), (-(a @ pi + b @ tau), 1):
        path = np.sin(theta) * CENTRE[axis] + (np.cos(theta) - 1) * CENTRE[2]
        parts.append(np.conj(np.sqrt(4 * np.pi) * 1j * series / k) * np.exp(1j * k * path))
    return np.array(parts)


def transform(rows, values, frequency):
    return np.exp(-2j * np.pi * frequency * rows["time_s"]) @ values * np.ptp(rows["time_s"][:2])


def pulse_transform(frequency, sigma):
    """Of the Gaussian that `sigma` and `delay` give."""
    omega = 2 * np.pi * frequency
    return np.sqrt(2 * np.pi) * sigma * np.exp(-(omega * sigma) ** 2 / 2 - 1j * omega * DELAY)


class PhasorTest(ComplexTest):
    def moved_sphere(self, divisions):
        """It has the volume of the true sphere, where the facets' corners on it would give less."""
        vertices, triangles = self.sphere(divisions)
        scale = RADIUS * np.cbrt(8 * np.pi / np.linalg.det(vertices[triangles]).sum())
        self.write("sphere.off", off_text(scale * vertices + CENTRE, triangles))

    def test_a_sphere_away_from_the_origin(self):
        self.moved_sphere(6)
        result = self.solve("ball",
                            "theta = 180; phi = 180; polarization = rhcp, V, lhcp; max_frequency = 3e8")
        sizes, theta = np.array([0.7, 1.2, 2.2]), np.arange(0, 181, 20)
        at = "--frequency", listed(frequency_of(sizes))
        rows = self.table("rcs", result, *at, "--theta", listed(theta), "--phi", "0,90", "--complex",
                          "--wave", 1)
        found = np.stack([phasor(rows, "s_theta", "m")[::2], phasor(rows, "s_phi", "m")[1::2]])
        exact = np.hstack([mie_amplitudes(ka, np.radians(theta)) for ka in sizes])
        self.assert_below(abs(np.angle(found / exact, deg=True)), 3, "phase against Mie, degrees")
        self.assert_below(abs(abs(found / exact) - 1), 0.05, "magnitude against Mie")
        np.testing.assert_allclose(20 * np.log10(abs(found[0])), rows["rcs_theta_dbsm"][::2], atol=2e-4)

        back = self.table("rcs", result, *at, "--monostatic", "--basis", "circular", "--complex", ranks=2)
        right, left = (phasor(back, name, "m").reshape(3, -1) for name in ("s_rhcp", "s_lhcp"))
        self.assert_below(abs(np.array([right[0] / left[0], left[2] / right[2]])), 0.01, "the same hand")
        np.testing.assert_allclose(abs(left[0]), abs(found[0, len(theta) - 1::len(theta)]), rtol=0.01)

        sections = self.table("cross-section", result, *at, ranks=3)
        self.assertEqual(list(sections["wave"]), [0, 0, 0, 1, 1, 1, 2, 2, 2])
        self.assertFalse(sections["absorbed_m2"].any())
        self.assert_below(abs(sections["scattered_m2"] / sections["extinct_m2"] - 1), 0.02, "energy balance")
        forward = -np.sqrt(4 * np.pi) * exact[0, ::len(theta)].imag * RADIUS / sizes
        self.assert_below(abs(sections["scattered_m2"] / np.tile(forward, 3) - 1), 0.03, "total against Mie")

        # The IEEE's right hand: E turns from x to y about a path along +z.
        rows = self.table("probe", result, *POINTS, "--frequency", 1e8, "--wave", 0)
        incident = phasors(rows, "total_e", "v_per_m") - phasors(rows, "scattered_e", "v_per_m")
        travel = np.exp(-2j * np.pi * 1e8 * rows["z_m"] / LIGHT_SPEED)
        np.testing.assert_allclose(incident, np.outer(travel, [1, -1j, 0]) / np.sqrt(2), atol=1e-6)
        self.assertGreater(min(rows["shielding_db"][0], rows["magnetic_shielding_db"][0]), 35)
        for column, name, unit, scale in (("shielding_db", "total_e", "v_per_m", 1),
                                          ("magnetic_shielding_db", "total_h", "a_per_m", IMPEDANCE)):
            size = scale * np.linalg.norm(phasors(rows, name, unit), axis=1)
            np.testing.assert_allclose(rows[column], -20 * np.log10(size), atol=1e-3)

    def test_a_dihedral_returns_the_same_hand(self):
        self.write("corner.off", off_text(*sheet(
            lambda u, v: (abs(u - 0.5) * 2 ** 0.5, (u - 0.5) * 2 ** 0.5, v), 14, 7)))
        result = self.solve("corner", "theta = 90; polarization = rhcp; max_frequency = 3.5e8", "corner.off")
        row = self.table("rcs", result, "--frequency", 3.3e8, "--monostatic", "--basis", "circular")
        self.assert_below(row["rcs_lhcp_dbsm"] - row["rcs_rhcp_dbsm"], -10, "the other hand, dB")

    def assert_transforms(self, result, wave, source, tolerance):
        """The phasors are the histories' transforms over `source`, the incident field's at the origin."""
        at, common = ("--frequency", CARRIER), (*POINTS, "--wave", wave)
        for command, names in ("probe", FIELDS), ("current", [("j", "a_per_m")]):
            found = self.table(command, result, *common, *at)
            history = self.table(command, result, *common)
            for name, unit in names:
                exact = [transform(rows, vector(rows, name, unit), CARRIER) / source
                         for rows in (history[history["z_m"] == z] for z in found["z_m"])]
                self.assert_near(phasors(found, name, unit), exact, tolerance, f"{name} against its history")
            shared = self.table(command, result, *common, *at, ranks=3, threads=2)
            self.assert_near(phasors(shared, *names[0]), phasors(found, *names[0]), 1e-6, "three ranks")

    def test_phasors_are_the_transforms_of_histories(self):
        self.moved_sphere(3)
        pulse = f"waveform = modulated_gaussian; frequency = {CARRIER}; sigma = {SIGMA}; delay = {DELAY}"
        result = self.solve("plane",
                            f"{pulse}; theta = 70; phi = 20; polarization = lhcp, phi; origin = 0 0 0")
        origin = self.table("probe", result, "--point", "0,0,0", "--wave", 1)
        incident = vector(origin, "total_e", "v_per_m") - vector(origin, "scattered_e", "v_per_m")
        source = transform(origin, incident[:, 1], CARRIER) / np.cos(np.radians(20))
        self.assert_transforms(result, 0, source, 5e-3)
        direction = "--theta", 40, "--phi", 200, "--wave", 0
        far = self.table("far-field", result, *direction)
        row = self.table("rcs", result, *direction, "--frequency", CARRIER, "--complex")
        exact = [np.sqrt(4 * np.pi) * transform(far, far[f"scattered_r_e_{part}_v"], CARRIER) / source
                 for part in ("theta", "phi")]
        self.assert_near([phasor(row, f"s_{part}", "m")[0] for part in ("theta", "phi")], exact, 5e-3, "far")
        self.check_refusals(result)

        result = self.solve("dipole", "source = dipole; position = 1.2 0.2 0.3; polarization = 0 0.6 0.8; "
                            f"waveform = gaussian; sigma = {SIGMA / 2}; delay = {DELAY}")
        source = pulse_transform(CARRIER, SIGMA / 2)
        self.assert_transforms(result, 0, source, 5e-3)
        self.check_pattern(result, source)

    def check_pattern(self, result, source):
        """Its shape is that of the far field in time, and its mean is 1."""
        cosine, weight = np.polynomial.legendre.leggauss(10)
        grid = "--theta", listed(np.degrees(np.arccos(cosine))), "--phi", "0:340:20"
        rows = self.table("pattern", result, "--frequency", CARRIER, *grid, "--basis", "circular", ranks=2)
        gain = 10 ** (rows["gain_dbi"] / 10)
        self.assertAlmostEqual(weight @ gain.reshape(10, -1).mean(axis=1) / 2, 1, 3)
        np.testing.assert_array_equal(rows["gain_dbi"], rows["directivity_dbi"])
        self.assertTrue(np.isnan(rows["realized_gain_dbi"]).all())
        far, found, exact = self.table("far-field", result, *grid[:3], 40), [], []
        for row in rows[rows["phi_deg"] == 40]:
            one = far[far["theta_deg"] == row["theta_deg"]]
            theta, phi = (transform(one, one[f"total_r_e_{part}_v"], CARRIER) / source
                          for part in ("theta", "phi"))
            exact += [abs(theta + 1j * phi) ** 2, abs(theta - 1j * phi) ** 2]
            found += [10 ** (row["gain_rhcp_dbi"] / 10), 10 ** (row["gain_lhcp_dbi"] / 10)]
        self.assert_near(found / np.sum(found), exact / np.sum(exact), 5e-3, "pattern against its history")
        self.refused("cross-section", result, "--frequency", CARRIER, saying="needs a plane wave")
        self.refused("probe", result, "--frequency", CARRIER, "--point", "1.2,0.2,0.3",
                     saying="on the dipole")

    def check_refusals(self, result):
        at = "--frequency", CARRIER
        self.refused("pattern", result, *at, "--theta", 0, "--phi", 0, saying="source = ports or dipole")
        self.refused("ports", result, *at, saying="no ports")
        self.refused("rcs", result, *at, "--monostatic", "--basis", "round", saying="linear or circular")
        self.refused("probe", result, *POINTS, "--frequency", 1e10, saying="outside the band")
        self.refused("current", result, "--paraview", "a.vtu", saying="needs --frequency")
        self.refused("current", result, *at, "--paraview", result, saying="the result file itself")
        self.refused("current", result, *at, "--paraview", "no/a.vtu", saying="cannot write", status=1,
                     ranks=2)

    def test_an_interpolated_sweep_of_circular_waves_in_a_band(self):
        self.moved_sphere(2)
        band = "theta = 90; polarization = rhcp, lhcp, H; min_frequency = 8e7; max_frequency = 1.5e8"
        sweep = self.solve("sweep", f"{band}; phi = 0:90:2; sweep = interpolated")
        alone = self.solve("alone", f"{band}; phi = 34")
        for words, read in ((("rcs", "--monostatic", "--complex"), lambda rows: phasor(rows, "s_phi", "m")),
                            (("probe", *POINTS), lambda rows: phasors(rows, "total_e", "v_per_m")),
                            (("cross-section",), lambda rows: rows["extinct_m2"])):
            found = self.table(words[0], sweep, *words[1:], "--frequency", "1e8,1.4e8", "--wave", "51:53:1")
            exact = self.table(words[0], alone, *words[1:], "--frequency", "1e8,1.4e8")
            self.assert_near(read(found), read(exact), 0.01, f"interpolated {words[0]}")

    @unittest.skipUnless(importlib.util.find_spec("meshio"), "meshio is not installed")
    def test_files_for_paraview(self):
        import meshio
        vertices, triangles = self.sphere(2)
        lines = ["v {} {} {}".format(*vertex) for vertex in vertices]
        for name, part in ('a<&">é', triangles[:30]), ("rest", triangles[30:]):
            lines += [f"g {name}", *("f {} {} {}".format(*corners + 1) for corners in part)]
        self.write("ball.obj", "\n".join(lines) + "\n")
        result = self.solve("ball", "max_frequency = 1.5e8", "ball.obj")
        rows = self.table("current", result, "--frequency", 1e8, "--point", "0,0.3,1", "--paraview", "j.vtu",
                          ranks=2)
        body, triangle = meshio.read(self.folder / "j.vtu"), int(rows["triangle"][0])
        data = {name: values[0] for name, values in body.cell_data.items()}
        np.testing.assert_allclose(body.points[body.cells[0].data[triangle]].mean(axis=0),
                                   vector(rows, "", "m")[0], atol=1e-9)
        current = data["J_re 100000000 Hz"] + 1j * data["J_im 100000000 Hz"]
        self.assert_near(current[triangle], phasors(rows, "j", "a_per_m")[0], 1e-6, "J in the file")
        np.testing.assert_allclose(data["J_abs 100000000 Hz"], np.linalg.norm(current, axis=1))
        named, = (values for name, values in data.items() if name.endswith(' a<&">é'))
        self.assertEqual((named.sum(), len(set(data["region"])), len(set(data["region"][named == 1]))),
                         (30, 2, 1))

        rows = self.table("probe", result, "--frequency", 1e8, "--point", "0,0,0", "--x", "1,2,4", "--y", 0,
                          "--z", "1,2", "--paraview", "e.vtu")
        grid = meshio.read(self.folder / "e.vtu")
        self.assertEqual({block.type: block.data.tolist() for block in grid.cells},
                         {"vertex": [[0]], "quad": [[1, 3, 4, 2], [3, 5, 6, 4]]})
        np.testing.assert_array_equal(grid.points, vector(rows, "", "m"))
        self.assert_near(grid.point_data["total_H_im 100000000 Hz"], phasors(rows, "total_h", "a_per_m").imag,
                         1e-6, "H in the file")
        np.testing.assert_allclose(grid.point_data["shielding_db 100000000 Hz"], rows["shielding_db"],
                                   atol=1e-4)
