"""The library's statuses as exceptions, and its warnings as Python's."""

import os
import sys
import warnings


class Error(Exception):
    """A failure, with the library's message. All ranks of a collective call raise the same."""


class InputError(Error, ValueError):
    """A bad argument, case or mesh."""


class OutOfMemory(Error, MemoryError):
    """The job does not fit in memory."""


class WriteError(Error, OSError):
    """A file could not be written."""


class SolverError(Error, RuntimeError):
    """A solve did not converge, or the current grew without bound."""


class Stopped(Error):
    """The run stopped early on a checkpoint. `restart=True` goes on from there."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the run on a checkpoint. `restart=True` goes on from there."""


class EchomotWarning(UserWarning):
    """Something that may spoil an answer, such as a mesh that is too coarse."""


BY_STATUS = {1: InputError, 2: OutOfMemory, 3: WriteError, 4: SolverError, 5: Stopped}


def warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EchomotWarning, stacklevel=level)
