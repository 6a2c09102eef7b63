"""Starting and ending MPI, and the communicator of a call."""

from __future__ import annotations

import atexit
import ctypes
import functools
import os
import sys
import tempfile
from typing import TYPE_CHECKING, Any

from . import library
from .errors import Error, InputError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

NOT_STARTED, RUNNING, ENDED = range(3)
LAUNCHERS = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID", "FLUX_JOB_ID"}


def _start_mpi() -> None:
    if LAUNCHERS & set(os.environ):
        library.call("bridge_mpi_start")
        return
    # A lone rank needs no daemon and no network. It gets its own session folder, since the first process to
    # end would remove a shared one.
    folder = os.path.join(tempfile.gettempdir(), f"ompi.echomot.{os.getuid()}.{os.getpid()}")
    with library.borrowed_environment({"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1",
                                       "OMPI_MCA_btl": "self", "OMPI_MCA_orte_top_session_dir": folder}):
        library.call("bridge_mpi_start")


def _leave(process: int, started_mpi: bool) -> None:
    """After an uncaught exception, other ranks may be anywhere. Just exiting has the launcher end them."""
    orderly = process == os.getpid() and library.call("bridge_mpi_state") == RUNNING
    orderly = orderly and not (hasattr(sys, "last_value") and Ranks(None).size > 1)
    for handle in reversed(list(library.Handle.living.values())):
        if orderly:
            handle.close()
        else:
            handle.abandon()
    if orderly and started_mpi:
        library.call("bridge_mpi_end")


@functools.cache
def _join() -> None:
    starting = library.call("bridge_mpi_state") == NOT_STARTED
    if starting:
        _start_mpi()
    atexit.register(_leave, os.getpid(), starting)


class Ranks:
    """An mpi4py communicator, or for None all the ranks that the launcher started."""

    def __init__(self, comm: Intracomm | None) -> None:
        if comm is not None:
            mpi = sys.modules.get("mpi4py.MPI")
            if not (mpi and isinstance(comm, mpi.Intracomm)):
                raise TypeError(f"comm must be an mpi4py intracommunicator, not {type(comm).__name__}")
            if library.call("bridge_mpi_state") == NOT_STARTED:
                raise Error("mpi4py has not started the MPI that echomot was built with")
        with library.LOCK:
            _join()
        self.comm = comm
        self._check()
        self.handle = (library.call("bridge_world") if comm is None
                       else library.call("bridge_comm", comm.py2f()))
        rank, size = ctypes.c_int(), ctypes.c_int()
        library.call("bridge_place", self.handle, ctypes.byref(rank), ctypes.byref(size))
        self.rank, self.size = rank.value, size.value

    def _check(self) -> None:
        if library.call("bridge_mpi_state") == ENDED:
            raise Error("MPI has been finalised")
        if self.comm is not None and not self.comm:
            raise InputError("the communicator is null, or has been freed")

    def call(self, name: str, *arguments: object) -> Any:
        """A collective call, whose warnings rank 0 alone issues."""
        self._check()
        return library.call(name, *arguments, warns=self.rank == 0)
