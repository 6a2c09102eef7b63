"""The convergence check on bodies in memory. tests/system/test_converge.py has files and the command."""

import contextlib
import io
import os
import signal

import numpy as np
from scratch import ScratchTest, ball, needs, strip

import echomot
from echomot import InputError

PULSE = dict(max_frequency=7e7)


@needs("xarray")
class Convergence(ScratchTest):
    def test_a_sweep_with_a_fixed_step_and_length(self):
        case = dict(incident=dict(PULSE, theta=[0, 50, 90]), time=dict(step=6e-10, steps=200),
                    output=dict(file="sweep.v1.h5"))
        result = echomot.solve(ball(1), **case, progress=False)
        check = echomot.convergence(ball(1), **case)
        self.assertTrue(result.holds(check.given.path), "the finished result was solved again")
        self.assertEqual((check.finer.path.name, len(check.finer.mesh.triangles)), ("sweep.v1.finer.h5", 80))
        self.assertIn("step = 3e-10\nsteps = 400\n", check.finer.case)
        self.assertTrue(check.same_facets)
        frequency = check.change.frequency.values
        np.testing.assert_allclose(frequency, np.arange(1, 11) * 7e6)
        given, finer = (r.rcs(frequency, monostatic=True).sum("polarization") for r in check[1:])
        change = abs(10 * np.log10(finer / given))
        np.testing.assert_allclose(check.change.mean_change, change.mean("wave"), 1e-6)
        np.testing.assert_allclose(check.change.largest_change, change.max("wave"), 1e-6)

    def test_a_result_of_another_step_or_mesh_is_not_reused(self):
        case = dict(incident=PULSE, output=dict(file="other.h5"))
        for body, more in (ball(1), dict(time=dict(step=5e-10))), (echomot.Mesh.sphere(0.4, 1), {}):
            other = echomot.solve(body, **case, **more, progress=False)
            check = echomot.convergence(ball(1), **case, frequency=5e7)
            self.assertFalse(other.holds(check.given.path))

    def test_ports_compare_s_and_keep_their_regions(self):
        mesh = echomot.Mesh(*strip(width=0.05, cells=8), regions={"tip": [0, 1]})
        check = echomot.convergence(mesh, frequency=[1.2e8, 1.4e8], surface={"tip": dict(resistance=2)},
                                    incident=dict(source="ports", max_frequency=2e8),
                                    port={"feed": dict(position=(0, 0, 0), direction=(0, 0, 1))})
        change = abs(check.given.ports([1.2e8, 1.4e8]).s - check.finer.ports([1.2e8, 1.4e8]).s).squeeze()
        np.testing.assert_allclose(check.change.largest_change, change, 1e-6)
        self.assertTrue(((0.005 < change) & (change < 0.2)).all(), change)
        self.assertEqual(check.change.largest_change.units, "1")

    def test_a_dipole_compares_the_gain(self):
        check = echomot.convergence(ball(1), frequency=6e7, output=dict(file="dipole.h5"),
                                    incident=dict(PULSE, source="dipole", position=(0, 0, 0.9)))
        theta = np.degrees(np.arccos(1 - (np.arange(6) + 0.5) / 3))
        given, finer = (r.pattern(6e7, theta, range(15, 360, 30)).gain for r in check[1:])
        self.assertAlmostEqual(check.change.mean_change.item(),
                               float(abs(10 * np.log10(finer / given)).mean()), delta=1e-6)
        self.assertGreater(check.change.mean_change.item(), 1e-3)

    def test_ctrl_c_stops_on_a_checkpoint_and_the_next_call_resumes(self):
        class Interrupting(io.StringIO):
            def write(self, text):
                if "the finer case has" in text:
                    signal.raise_signal(signal.SIGINT)

        case = dict(incident=PULSE, output=dict(file="stopped.h5"), frequency=5e7, verbose=True)
        with self.assertRaisesRegex(echomot.Interrupted, "checkpoint of .*stopped.finer.h5"):
            with contextlib.redirect_stderr(Interrupting()):
                echomot.convergence(ball(1), **case)
        with self.assertRaises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        with contextlib.redirect_stderr(io.StringIO()) as log:
            echomot.convergence(ball(1), **case)
        self.assertRegex(log.getvalue(), "(?s)stopped.h5 already holds this case.*resumed at step 1 ")

    def test_mistakes_are_named_before_the_finer_run(self):
        for error, saying, given in [
                (InputError, "from 1.1 to 4, not 1", dict(refinement=1)),
                (InputError, "refinement", dict(refinement=float("nan"))),
                (TypeError, "refinement", dict(refinement=None)),
                (InputError, "mesh.refinement = 18", dict(mesh=dict(refinement=12))),
                (InputError, "frequency must be a number or a flat", dict(frequency=[])),
                (InputError, "outside the band", dict(frequency=1e9))]:
            with self.subTest(saying), self.assertRaisesRegex(error, saying):
                echomot.convergence(ball(1), incident=PULSE, output=dict(file="bad.h5"), **given)
        self.assertFalse(os.path.exists("bad.finer.h5"))
