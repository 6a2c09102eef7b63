"""A run, step by step or to its end."""

from __future__ import annotations

import contextlib
import ctypes
import os
import shlex
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Union

import numpy as np

from . import arguments, library
from .arguments import FilePath
from .case import Body, Case, Section
from .errors import Error, Interrupted, Stopped
from .progress import Bar
from .ranks import Ranks
from .stored import close_readers

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

Progress = Union[bool, Callable[[float], object]]


@contextlib.contextmanager
def stopping_on_signals(on_interrupt: Callable[[], object]) -> Iterator[None]:
    """Meanwhile SIGTERM and SIGUSR1 stop a run on a checkpoint. Handlers of the user's own are left alone."""
    with contextlib.ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                undo.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
                signal.signal(signal.SIGINT, lambda number, frame: on_interrupt())
            if signal.getsignal(signal.SIGTERM) == signal.getsignal(signal.SIGUSR1) == signal.SIG_DFL:
                undo.callback(library.call, "echomot_catch_signals", 0)
                library.call("echomot_catch_signals", 1)
        yield


@contextlib.contextmanager
def stopping_within_a_call() -> Iterator[None]:
    """The same for one long call of the library, during which no handler of Python's can run."""
    relays = (threading.current_thread() is threading.main_thread()
              and signal.getsignal(signal.SIGINT) is signal.default_int_handler
              and signal.getsignal(signal.SIGTERM) == signal.getsignal(signal.SIGUSR1) == signal.SIG_DFL)
    if not relays:
        yield
        return
    library.call("echomot_catch_signals", 1)
    library.call("bridge_relay_interrupts", 1)
    message = "the runs have finished"
    try:
        yield
    except Error as error:
        message = str(error)
        raise
    finally:
        interrupted = library.call("bridge_relay_interrupts", 0)
        library.call("echomot_catch_signals", 0)
        if interrupted:
            raise Interrupted(message) from None


def showing_log(verbose: bool) -> contextlib.AbstractContextManager[None]:
    return library.stream("log").echoed(sys.stderr.write) if verbose else contextlib.nullcontext()


class Run(library.Handle):
    """A case being solved. It takes the arguments of `solve`, and writes no file before its first step.

    Its methods are collective, but for `request_stop`. Use it in a `with` block.
    """

    def __init__(self, body: Body = None, *, case: FilePath | None = None, restart: bool = False,
                 petsc_options: str | Sequence[str] = (), comm: Intracomm | None = None,
                 **sections: Section) -> None:
        super().__init__("echomot_run_destroy")
        words = shlex.split(petsc_options) if isinstance(petsc_options, str) else petsc_options
        if not isinstance(words, Sequence) or not all(isinstance(w, str) and "\0" not in w for w in words):
            raise TypeError("petsc_options must be a text, or a list of words")
        if not isinstance(restart, (bool, np.bool_)):
            raise TypeError(f"restart must be True or False, not {type(restart).__name__}")
        self._restarting = bool(restart)
        self._ranks = ranks = Ranks(comm)
        with Case(ranks, body, case, sections) as spec:
            self._mesh = spec.mesh  # it must outlive the run
            if self._mesh:
                self._mesh.borrowers.add(self)
            ranks.call("echomot_run_create", ranks.handle, spec, self._mesh, self.slot)
        ranks.call("echomot_run_set_restart", self, int(restart))
        ranks.call("echomot_run_set_petsc_options", self, len(words),
                   (ctypes.c_char_p * len(words))(*map(os.fsencode, words)))

    def dry(self, ranks: int = 0, threads: int = 0) -> str:
        """The resolved case, the plan and its cost, for so many ranks and threads; 0 means the run's own."""
        plan = library.stream("plan")
        with library.LOCK:
            try:
                self._ranks.call("echomot_run_dry", self, arguments.whole("ranks", ranks, 0, 1 << 20),
                                 arguments.whole("threads", threads, 0, 4096), plan.file)
            finally:
                text = plan.take()
        return text

    def step(self) -> None:
        """One time step for a block of waves. The first builds the matrices, and the last ends the file."""
        if self._restarting:
            close_readers(self.result_file)
            self._restarting = False
        self._ranks.call("echomot_run_step", self)

    def to_end(self, progress: Progress = True) -> None:
        """The remaining steps. Ctrl-C, or an exception from `progress`, stops them on a checkpoint."""
        if not (isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True, False or a function, not {type(progress).__name__}")
        bar = Bar()
        report = progress if callable(progress) else bar if progress and self._ranks.rank == 0 else None
        reasons: list[BaseException] = []

        def stop(reason: BaseException) -> None:
            reasons.append(reason)
            self.request_stop()

        with contextlib.closing(bar), stopping_on_signals(lambda: stop(Interrupted("the run has finished"))):
            while not self.done:
                try:
                    self.step()
                    if report and not reasons:
                        report(self.progress)
                except Stopped as stopped:
                    if not reasons:
                        raise
                    if isinstance(reasons[0], Interrupted):
                        reasons[0] = Interrupted(str(stopped))
                except Error:
                    raise
                except Exception as error:  # perhaps on this rank alone, which must not leave the others
                    stop(error)
        if reasons:
            raise reasons[0]

    def checkpoint(self) -> None:
        self._ranks.call("echomot_run_checkpoint", self)

    def request_stop(self) -> None:
        """Makes the next step write a checkpoint and raise Stopped. Any rank or thread may ask."""
        library.function("echomot_run_request_stop")(self.pointer)

    def current(self, wave: int = 0) -> np.ndarray:
        """J now, (triangles, 3) in A/m, for one of the waves in `block`."""
        values = np.empty((library.call("echomot_run_triangle_count", self), 3))
        self._ranks.call("echomot_run_current", self, arguments.whole("wave", wave), values)
        return values

    @property
    def done(self) -> bool:
        """Whether the run has finished, stopped or failed."""
        return bool(library.call("echomot_run_done", self))

    @property
    def time(self) -> float:
        """The seconds that the present block has reached."""
        return float(library.call("echomot_run_time", self))

    @property
    def progress(self) -> float:
        """From 0 to 1. Unless time.steps is given it is an estimate, and may fall."""
        return float(library.call("echomot_run_progress", self))

    @property
    def block(self) -> range:
        """The waves that the latest step marched, as places in `wave_numbers`."""
        first, count = ctypes.c_int(), ctypes.c_int()
        library.call("echomot_run_block", self, ctypes.byref(first), ctypes.byref(count))
        return range(first.value, first.value + count.value)

    @property
    def wave_numbers(self) -> list[int]:
        """The numbers, in the case and the result, of the waves that are marched."""
        return [library.call("echomot_run_wave_number", self, wave)
                for wave in range(library.call("echomot_run_wave_count", self))]

    @property
    def result_file(self) -> Path:
        return Path(library.call("echomot_run_result_file", self))
