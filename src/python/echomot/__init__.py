"""Transient electromagnetic scattering and radiation, by a time-domain integral equation.

    result = echomot.solve("wing.step", incident=dict(theta=90, phi=range(181), max_frequency=3.5e9))
    sigma = result.rcs([1e9, 2e9], monostatic=True)
"""

from .errors import (EchomotWarning, Error, InputError, Interrupted, OutOfMemory, SolverError, Stopped,
                     WriteError)
from .library import version
from .mesh import Mesh, Region
from .result import Result, open
from .run import Run
from .solving import Convergence, convergence, dry_run, solve

__all__ = ["Convergence", "EchomotWarning", "Error", "InputError", "Interrupted", "Mesh", "OutOfMemory",
           "Region", "Result", "Run", "SolverError", "Stopped", "WriteError", "convergence", "dry_run",
           "open", "solve", "version"]
