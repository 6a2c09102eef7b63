"""A hollow shell is metal between its two walls, and air within the inner one."""

import numpy as np
from scattering import RADIUS, ScatteringTest, frequency_of, off_text, vector

FIRST_RESONANCE = 2.743707  # ka of a spherical cavity's TM101 mode, the first zero of (x j1(x))'


class Cavity(ScatteringTest):
    def setUp(self):
        super().setUp()
        vertices, triangles = self.sphere(3)
        self.write("shell.off", off_text(np.vstack([vertices, 1.4 * vertices]),
                                         np.vstack([triangles, triangles + len(vertices)])))

    def test_a_dipole_rings_the_cavity_and_is_shielded(self):
        result = self.solve("dipole", "max_frequency = 3.5e8; position = 0 0 0", "shell.off",
                            "[time]; steps = 300")
        inside, metal, outside = (self.table("probe", result, "--point", f"{x},0,0")
                                  for x in (0.25, 0.6, 1.2))
        for rows in metal, outside:
            self.assertLess(abs(vector(rows, "total_e", "v_per_m")).max(),
                            0.05 * abs(vector(rows, "scattered_e", "v_per_m")).max())
        late = inside["total_ez_v_per_m"][len(inside) // 3:]
        step = inside["time_s"][1] - inside["time_s"][0]
        spectrum = abs(np.fft.rfft(late * np.hanning(len(late)), 1 << 16))
        # The faceted cavity rings as a sphere of its own volume does.
        volume = float(self.echomot("mesh", "info", "sphere.off").stdout.split("volume")[1].split()[0])
        expected = frequency_of(FIRST_RESONANCE) * RADIUS / (3 * volume / (4 * np.pi)) ** (1 / 3)
        self.assertAlmostEqual(spectrum.argmax() / (step * (1 << 16)) / expected, 1, delta=0.01)

    def test_a_dipole_between_the_walls_is_refused(self):
        self.write("a.ini", "[mesh]\nfile = shell.off\n[incident]\nmax_frequency = 2e8\nposition = 0.6 0 0\n")
        self.refused("run", "a.ini", "--dry-run", saying="inside the conductor")
