"""Solving a case in one call, planning it, and checking its convergence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import arguments, labelled, library
from .arguments import FilePath, Numbers
from .case import Body, Case, Section
from .ranks import Ranks
from .result import Result, open
from .run import Progress, Run, showing_log, stopping_within_a_call

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm
    from xarray import Dataset

DEFAULT_FREQUENCIES = 10


def solve(body: Body = None, *, case: FilePath | None = None, restart: bool = False,
          petsc_options: str | Sequence[str] = (), comm: Intracomm | None = None, progress: Progress = True,
          verbose: bool = False, **sections: Section) -> Result:
    """Collective. Solves a case, and opens its result.

    body: the path of a mesh, a CAD file or a case file (.ini); (vertices, triangles); a Mesh; a meshio.Mesh.
    case: a case file, for whatever the body and the sections leave out.
    restart: go on from the checkpoint of an earlier run, if there is one.
    comm: an mpi4py communicator. By default, all the ranks that were launched.
    progress: whether to draw a bar, or a function that gets the share done after each step.
    verbose: print the log of `echomot run` instead of the bar.
    sections: a dict for each section of a case: mesh, medium, incident, surface, port, ground, time, solver
        and output. Named sections nest, as in port={"feed": dict(position=..., direction=...)}.
    """
    with showing_log(verbose), Run(body, case=case, restart=restart, petsc_options=petsc_options, comm=comm,
                                   **sections) as run:
        run.to_end(not verbose if progress is True else progress)
        path = run.result_file
    return open(path, comm=comm)


def dry_run(body: Body = None, *, case: FilePath | None = None, restart: bool = False,
            petsc_options: str | Sequence[str] = (), comm: Intracomm | None = None, ranks: int = 0,
            threads: int = 0, **sections: Section) -> str:
    """Collective. The text of `echomot run --dry-run`: the resolved case, the plan, its memory and time."""
    with Run(body, case=case, restart=restart, petsc_options=petsc_options, comm=comm, **sections) as run:
        return run.dry(ranks, threads)


class Convergence(NamedTuple):
    change: Dataset  # `mean_change` and `largest_change` by frequency: in dB, or for ports of S itself
    given: Result
    finer: Result

    @property
    def same_facets(self) -> bool:
        """Whether flat triangles were only split. That cannot show their error against a curved surface."""
        return bool(abs(self.finer.mesh.info()["area"] / self.given.mesh.info()["area"] - 1) < 1e-9)


def convergence(body: Body = None, *, frequency: Numbers | None = None, refinement: float = 0,
                case: FilePath | None = None, comm: Intracomm | None = None, verbose: bool = False,
                **sections: Section) -> Convergence:
    """Collective. How far the monostatic RCS, the ports' S or a dipole's gain moves on a finer mesh and step.

    It solves the case as `solve` would, and again into NAME.finer.h5. Either result is reused if it holds the
    same case, and resumed if it is unfinished.

    frequency: by default, ten over the band.
    refinement: at least how many times shorter the edges and the step become, from 1.1 to 4; 0 means 1.5.
    verbose: print the runs' logs, with their progress.
    """
    frequencies = (np.empty(DEFAULT_FREQUENCIES) if frequency is None
                   else arguments.vector("frequency", frequency))
    count, factor, ranks = len(frequencies), arguments.number("refinement", refinement), Ranks(comm)
    change = np.empty((count, 2))
    given, finer = Result(ranks), Result(ranks)
    with showing_log(verbose), Case(ranks, body, case, sections) as spec, stopping_within_a_call():
        ranks.call("echomot_convergence", ranks.handle, spec, spec.mesh, factor,
                   0 if frequency is None else count, frequencies, given.slot, finer.slot, change)
    for result in given, finer:
        result.remember_file(library.call("echomot_result_file", result))
    if frequency is None:
        ranks.call("echomot_result_shared_frequencies", given, finer, count, frequencies)
        ranks.call("echomot_result_change", given, finer, count, frequencies, change)
    units = "1" if given.source == "ports" else "dB"
    parts = {"mean_change": (change[:, 0], units), "largest_change": (change[:, 1], units)}
    return Convergence(labelled.dataset(parts, labelled.frequencies(frequencies)), given, finer)
