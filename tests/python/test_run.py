"""Cases from dicts, and runs that are watched, stopped and resumed."""

import contextlib
import io
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
from scratch import PULSE, ScratchTest, ball, needs

import echomot
from echomot import InputError


class Cases(ScratchTest):
    def test_values_are_spelled_exactly(self):
        incident = dict(PULSE, theta=np.float32(22.5), phi=(22, 5, 0.1 + 0.2), polarization=["V", "H"])
        text = echomot.dry_run(ball(), incident=incident, solver=dict(quadrature=6.0, order=None),
                               output=dict(file=Path("a #b.h5"), overwrite=True), ranks=3)
        for line in ("theta = 22.5", "phi = 22, 5, 0.30000000000000004", "polarization = theta, phi",
                     "quadrature = 6", "a #b.h5", "overwrite = yes", "3 ranks"):
            self.assertIn(line, text)
        self.assertEqual(os.listdir(), [])

    def test_arrays_take_the_unit_and_a_file_names_the_result(self):
        mesh = ball()
        text = echomot.dry_run((mesh.vertices * 100, mesh.triangles), mesh=dict(unit="cm"), incident=PULSE)
        self.assertIn("x 1 m;", text)
        os.mkdir("meshes")
        self.addCleanup(os.rmdir, "meshes")
        mesh.write("meshes/ball.v2.off")
        self.addCleanup(os.remove, "meshes/ball.v2.off")
        with echomot.Run("meshes/ball.v2.off", incident=PULSE) as run:
            self.assertEqual(run.result_file.resolve(), Path("ball.v2.h5").resolve())

    def test_mistakes_are_named(self):
        for error, saying, given in [
                (InputError, "nearest known key is incident.theta", dict(incident=dict(PULSE, teta=1))),
                (InputError, "nearest known key is solver.order", dict(solve=dict(order=4))),
                (TypeError, "incident must be a dict", dict(incident=3e8)),
                (TypeError, "incident.phi must hold real", dict(incident=dict(PULSE, phi=[1j]))),
                (TypeError, "incident.phi must be a number", dict(incident=dict(PULSE, phi={0, 90}))),
                (InputError, "incident.phi is an empty list", dict(incident=dict(PULSE, phi=range(0)))),
                (InputError, "incident.phi must be .* flat", dict(incident=dict(PULSE, phi=np.eye(2)))),
                (InputError, "null character", dict(output=dict(file="a\0b"))),
                (InputError, "ground has no keys", dict(ground={})),
                (InputError, "port.feed has no keys", dict(port={"feed": {}})),
                (InputError, "mesh.max_edge applies to files", dict(mesh=dict(max_edge=0.1))),
                (TypeError, "the body must be", dict(body=np.zeros((4, 3)))),
                (InputError, "absent.stl", dict(body="absent.stl")),
                (TypeError, "comm must be", dict(comm=0)),
                (TypeError, "petsc_options must be", dict(petsc_options=["-ksp_rtol", 1e-8])),
                (TypeError, "restart must be", dict(restart="no")),
                (TypeError, "progress must be", dict(progress="yes")),
                (MemoryError, "memory", dict(solver=dict(memory="1kB")))]:
            with self.subTest(saying), self.assertRaisesRegex(error, saying):
                echomot.solve(**dict(body=ball(), incident=PULSE) | given)


@needs("xarray")
class Runs(ScratchTest):
    CASE = dict(incident=PULSE, time=dict(steps=200))

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.shares = []
        cls.whole = echomot.solve(ball(), **cls.CASE, progress=cls.shares.append)

    def test_progress_rises_to_one(self):
        self.assertEqual((len(self.shares), self.shares[-1], sorted(self.shares)), (200, 1, self.shares))

    def test_a_stopped_run_resumes_to_the_same_answer(self):
        for error, stop in [(KeyboardInterrupt, lambda: signal.raise_signal(signal.SIGINT)),
                            (echomot.Stopped, lambda: signal.raise_signal(signal.SIGUSR1)),
                            (ZeroDivisionError, lambda: 1 / 0)]:
            case = dict(self.CASE, output=dict(file=f"{error.__name__}.h5"))
            with self.subTest(error):
                with self.assertRaises(error):
                    echomot.solve(ball(), **case, progress=lambda share: share < 0.4 or stop())
                self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)
                stopped, shares = echomot.open(case["output"]["file"]), []
                self.assertAlmostEqual(int(stopped.steps), 81, delta=2)
                resumed = echomot.solve(ball(), **case, restart=True, progress=shares.append)
                self.assertAlmostEqual(len(shares), 119, delta=2)
                np.testing.assert_allclose(resumed.rcs(1e8, 0, 0)[..., 0],
                                           self.whole.rcs(1e8, 0, 0)[..., 0], 1e-4)
                self.assertIn("closed", repr(stopped))

    def test_stepping_shows_the_current_that_is_stored(self):
        mesh = ball()
        with echomot.Run(mesh, **self.CASE, output=dict(file="stepped.h5")) as run:
            for _ in range(50):
                run.step()
            run.checkpoint()
            self.assertEqual((run.block, run.wave_numbers, run.done), (range(1), [0], False))
            stored = self.whole.current().sel(wave=0).sel(time=run.time, method="nearest")
            np.testing.assert_allclose(run.current(), stored, atol=2e-3 * float(abs(stored).max()))
            mesh.close()
            with self.assertRaisesRegex(InputError, "this run is closed"):
                run.step()

    def test_the_library_s_warnings_point_at_the_caller(self):
        log = io.StringIO()
        with self.assertWarnsRegex(echomot.EchomotWarning, "too coarse") as caught:
            with contextlib.redirect_stderr(log):
                echomot.solve(ball(1), incident=dict(max_frequency=6e8), time=dict(steps=3), verbose=True,
                              output=dict(file="coarse.h5"))
        self.assertEqual(caught.filename, __file__)
        self.assertIn("direct method", log.getvalue())

    def test_subprocesses_do_not_inherit_a_lone_rank_s_settings(self):
        inherited = {entry.partition("=")[0]
                     for entry in subprocess.check_output(["env", "-0"], text=True).split("\0")}
        self.assertEqual([name for name in inherited - set(os.environ) if "MPI" in name or "PMI" in name], [])

    def test_wrong_questions_are_named(self):
        result = self.whole
        for error, saying, ask in [
                (InputError, "outside", lambda: result.rcs(1e12, monostatic=True)),
                (InputError, "either monostatic", lambda: result.rcs(1e8)),
                (InputError, "both theta and phi", lambda: result.rcs(1e8, 0)),
                (InputError, "frequency must be a number or a flat", lambda: result.rcs([[1e8]], 0, 0)),
                (InputError, "frequency must be a number or a flat", lambda: result.rcs([], 0, 0)),
                (TypeError, "frequency must hold real", lambda: result.rcs(None, 0, 0)),
                (InputError, "wave must be from 0 to 0", lambda: result.rcs(1e8, 0, 0, wave=2**32)),
                (TypeError, "wave must hold integers", lambda: result.rcs(1e8, 0, 0, wave=0.5)),
                (InputError, "basis must be one of", lambda: result.rcs(1e8, 0, 0, basis="oval")),
                (InputError, "points must have the shape", lambda: result.probe([0, 1])),
                (InputError, "triangles must be from 0 to 79", lambda: result.current(triangles=-1)),
                (InputError, "port", lambda: result.ports(1e8)),
                (InputError, "at least 3 angles", result.isar),
                (InputError, "absent.h5", lambda: echomot.open("absent.h5")),
                (TypeError, "must be a path", lambda: echomot.open(3))]:
            with self.subTest(saying), self.assertRaisesRegex(error, saying):
                ask()
