"""What the package's tests share. Outside CTest, run them with build/python on PYTHONPATH."""

import importlib.util
import os
import signal
import tempfile
import unittest
import warnings

import numpy as np

import echomot

PULSE = dict(max_frequency=1.5e8)


def needs(*modules):
    missing = [name for name in modules if not importlib.util.find_spec(name)]
    return unittest.skipIf(missing, f"needs {missing}")


def ball(divisions=2):
    return echomot.Mesh.sphere(0.5, divisions)


def strip(length=1.0, width=0.02, cells=12):
    """Along z about the origin, in the plane y = 0."""
    vertices = [(x, 0, z) for z in np.linspace(-length / 2, length / 2, cells + 1)
                for x in (-width / 2, width / 2)]
    return np.array(vertices), np.array([[k, k + 1, k + 2] for k in range(2 * cells)])


class ScratchTest(unittest.TestCase):
    """A class's tests run in an empty folder, and fail on an unexpected warning from echomot."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="echomot-")
        cls.addClassCleanup(folder.cleanup)
        cls.addClassCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def setUp(self):
        # A job in the background inherits an ignored SIGINT.
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        filters = warnings.catch_warnings()
        filters.__enter__()
        self.addCleanup(filters.__exit__)
        warnings.simplefilter("error", echomot.EchomotWarning)
