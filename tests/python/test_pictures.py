"""Images are checked against where the scatterers are, and plots against the numbers that they show."""

import os
import warnings

import numpy as np
from scratch import ScratchTest, needs, strip

import echomot
from echomot import imaging
from echomot.plots import command, snapshots

LARGE, SMALL = np.array([0.5, 0.1, 0.05]), np.array([0.1, -0.3, 0.05])


def peak(image):
    return np.array([float(image[name][index]) for name, index in
                     zip(image.dims, np.unravel_index(image.values.argmax(), image.shape))])


def curve(figure, label):
    line, = (line for line in figure.axes[0].lines if line.get_label().startswith(label))
    return np.asarray(line.get_xdata()), np.asarray(line.get_ydata())


@needs("xarray", "matplotlib", "h5py")
class TwoBalls(ScratchTest):
    """They are far smaller than a wavelength, so each echoes as a point."""

    @classmethod
    def solve(cls, name, **angles):
        ball = echomot.Mesh.sphere(1, 1)
        body = (np.vstack([0.03 * ball.vertices + LARGE, 0.02 * ball.vertices + SMALL]),
                np.vstack([ball.triangles, ball.triangles + 12]))
        return echomot.solve(body, incident=dict(angles, min_frequency=2e8, max_frequency=8e8),
                             progress=False,
                             output=dict(file=name, every=1))

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.result = cls.solve("balls.h5", theta=90, phi=range(0, 361, 10))

    def test_the_image_shows_each_ball_in_its_place(self):
        image = self.result.isar(pixels=128)
        np.testing.assert_allclose(peak(image), LARGE[1::-1], atol=0.01)
        np.testing.assert_allclose(peak(image.sel(x=slice(0, 0.2), y=slice(-0.4, -0.2))),
                                   SMALL[1::-1], atol=0.03)
        np.testing.assert_allclose(peak(self.result.isar(wave=range(7), pixels=128)), LARGE[1::-1], atol=0.03)
        upright = self.solve("upright.h5", theta=range(0, 91, 10), phi=60).isar(pixels=128)
        np.testing.assert_allclose(peak(upright), [LARGE[2], LARGE @ [0.5, 0.75**0.5, 0]], atol=0.03)

    def test_a_nearer_ball_echoes_at_a_lesser_range(self):
        profile = self.result.range_profile(wave=[0, 27]).sel(polarization="theta")
        np.testing.assert_allclose(profile.idxmax("range"), [-LARGE[0], LARGE[1]],
                                   atol=0.05)  # a cell is 0.25 m

    def test_a_point_shows_at_its_rcs(self):
        def point(frequency, **how):
            s = real(frequency, **how)
            k = 2 * np.pi * s.frequency.values / 299792458
            return s.copy(data=np.exp(2j * np.outer(imaging.towards(s) @ LARGE, k))[..., None] * [3, 0])

        with echomot.open("balls.h5") as result:
            real, result.amplitudes = result.amplitudes, point
            self.assertAlmostEqual(float(result.isar(pixels=200).max()), 9, delta=0.05)
            profile = result.range_profile(wave=3, ranges=-LARGE @ [0.75**0.5, 0.5, 0])
            self.assertAlmostEqual(float(profile.max()), 9)

    def test_sparse_samples_draw_a_warning(self):
        with self.assertWarnsRegex(echomot.EchomotWarning, "ghosts"):
            self.result.isar(wave=range(0, 37, 4), pixels=8)
        with self.assertWarnsRegex(echomot.EchomotWarning, "fold"):
            self.result.range_profile([2e8, 5e8, 8e8], wave=0)

    def test_the_curves_hold_the_numbers(self):
        result = self.result
        phi, level = curve(result.plot_rcs(6e8), "θ part")
        np.testing.assert_allclose(phi, range(0, 361, 10), atol=1e-9)
        np.testing.assert_allclose(10 ** (level / 10), result.rcs(6e8, monostatic=True)[:, 0, 0])
        np.testing.assert_allclose(10 ** (level[[30, 4]] / 10),
                                   result.rcs(6e8, monostatic=True, wave=[30, 4])[:, 0, 0])
        frequency, level = curve(result.plot_rcs(theta=40, phi=10, wave=2), "θ part")
        np.testing.assert_allclose(10 ** (level / 10), result.rcs(frequency, 40, 10, wave=2)[0, :, 0, 0, 0])
        frequency, level = curve(result.plot_shielding([0, 0, 0.5], [3e8, 4e8], wave=1), "H at (0, 0, 0.5)")
        np.testing.assert_allclose(level, result.probe([0, 0, 0.5], frequency, wave=1).shielding_h.squeeze())
        self.assertTrue(result.plot_current(pixels=40, time=5e-9)._repr_png_().startswith(b"\x89PNG"))

    def test_the_command(self):
        for words in ("range-profile", "surface --frequency 5e8 --pixels 40",
                      "rcs --wave 0 --theta -90:90:10 --phi 0 --polar --basis circular"):
            command.main([*words.split(), "balls.h5", "--output", "picture.png"])
            self.assertGreater(os.path.getsize("picture.png"), 3000)
            os.remove("picture.png")

    def test_snapshots_from_the_library_are_those_in_the_file(self):
        stored = snapshots.stored("balls.h5", 5, [])
        rebuilt = snapshots.rebuilt(self.result, 5, list(stored.times))
        np.testing.assert_allclose(rebuilt.magnitude, stored.magnitude, atol=2e-3 * stored.magnitude.max())

    def test_a_result_outlives_its_file(self):
        earlier = self.solve("twice.h5", theta=90)
        before = earlier.plot_current(time=6e-9, pixels=20, top=0.01).axes[0].images[0].get_array()
        self.solve("twice.h5", theta=0, polarization="rhcp")
        self.assertIsNone(snapshots.stored("twice.h5", 0, []))
        after = earlier.plot_current(time=6e-9, pixels=20, top=0.01).axes[0].images[0].get_array()
        np.testing.assert_allclose(after.astype(int), before.astype(int), atol=5)


@needs("xarray", "matplotlib")
class Dipole(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.result = echomot.solve(strip(), incident=dict(source="ports", max_frequency=2e8), progress=False,
                                   time=dict(step=6e-11),
                                   port={"feed": dict(position=(0, 0, 0), direction=(0, 0, 1),
                                                      resistance=73)})

    def test_s11_and_the_smith_chart_show_the_resonance(self):
        frequency, level = curve(self.result.plot_s11(), "S11")
        self.assertAlmostEqual(frequency[level.argmin()], 0.47 * 3e8, delta=5e6)
        self.assertLess(level.min(), -20)
        x, y = curve(self.result.plot_smith(), "feed, 73")
        np.testing.assert_allclose(20 * np.log10(np.hypot(x, y)), level)
        self.assertTrue(np.all(y[frequency < 1.3e8] < 0), "a short dipole is a capacitor")

    def test_the_pattern_is_a_half_wave_dipole_s(self):
        theta, level = curve(self.result.plot_pattern(1.5e8), "150 MHz")
        wide = abs(np.sin(theta)) > 0.5
        exact = 1.64 * (np.cos(np.pi / 2 * np.cos(theta[wide])) / np.sin(theta[wide])) ** 2
        np.testing.assert_allclose(level[wide], 10 * np.log10(exact), atol=0.25)

    @needs("skrf")
    def test_the_network_is_the_touchstone_file_s(self):
        warnings.simplefilter("ignore", ResourceWarning)  # scikit-rf leaves its files open
        import skrf
        self.result.write_touchstone("dipole.s1p", "1e8:2e8:2e7")
        network, read = self.result.network("1e8:2e8:2e7"), skrf.Network("dipole.s1p")
        for name in "f", "s", "z0":
            np.testing.assert_allclose(getattr(network, name), getattr(read, name), 1e-5)
        np.testing.assert_allclose(73 * (1 + read.s) / (1 - read.s), self.result.ports(read.f).z, 1e-4)
