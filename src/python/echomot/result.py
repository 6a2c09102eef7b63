"""A result, with its answers and its pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import arguments, imaging
from .arguments import FilePath
from .plots import antennas, scattering, surface
from .queries import Queries
from .ranks import Ranks

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class Result(Queries):
    """A result file, open for reading; `solve` and `open` give one.

    Each plot_ method returns a Matplotlib figure. It draws into `axes` if given, and rank 0 saves the figure
    to `output` if given. Frequencies are by default the whole band, or its middle where one is drawn.
    """

    range_profile = imaging.range_profile
    isar = imaging.isar

    plot_rcs = scattering.plot_rcs
    plot_range_profile = scattering.plot_range_profile
    plot_isar = scattering.plot_isar
    plot_shielding = scattering.plot_shielding
    plot_current = surface.plot_current
    plot_pattern = antennas.plot_pattern
    plot_s11 = antennas.plot_s11
    plot_smith = antennas.plot_smith


def open(path: FilePath, *, comm: Intracomm | None = None) -> Result:
    """Collective. Opens a result file."""
    file, ranks = arguments.path("the result's file", path), Ranks(comm)
    result = Result(ranks)
    ranks.call("echomot_result_open", ranks.handle, file, result.slot)
    result.remember_file(file)
    return result
