"""Solving a case in one call, planning it, and checking its convergence."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import arguments, labelled
from .arguments import FilePath, Numbers
from .case import Body, Case, Section
from .ranks import Ranks
from .result import Result, open
from .run import Progress, Run, showing_log

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm
    from xarray import Dataset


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
    change: Dataset  # `mean_change` and `largest_change` over the waves, by frequency, in dB
    given: Result
    finer: Result


def convergence(body: Body = None, *, frequency: Numbers, refinement: float = 0, case: FilePath | None = None,
                comm: Intracomm | None = None, verbose: bool = False, **sections: Section) -> Convergence:
    """Collective. How far the monostatic RCS moves on a finer mesh and step.

    It solves the case as `solve` would, or reuses its finished result, and again into NAME.finer.h5.
    `refinement` is how many times shorter the edges and the step become; 0 takes the library's default.
    """
    frequencies, ranks = arguments.vector("frequency", frequency), Ranks(comm)
    change = np.empty((len(frequencies), 2))
    given, finer = Result(ranks), Result(ranks)
    with showing_log(verbose), Case(ranks, body, case, sections) as spec:
        ranks.call("echomot_convergence", ranks.handle, spec, spec.mesh,
                   arguments.number("refinement", refinement), len(frequencies), frequencies, given.slot,
                   finer.slot, change)
    # The finer result is always new, so the path in its case is where it lies.
    path = Path(finer._setting("output", "file"))
    finer.remember_file(path)
    given.remember_file(path.with_name("".join(path.name.rsplit(".finer", 1))))
    parts = {"mean_change": (change[:, 0], "dB"), "largest_change": (change[:, 1], "dB")}
    return Convergence(labelled.dataset(parts, labelled.frequencies(frequencies)), given, finer)
