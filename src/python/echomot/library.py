"""Loading libechomot, calling it, and owning its objects."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .errors import BY_STATUS, Error, InputError, warn
from .prototypes import PROTOTYPES

LOCK = threading.RLock()  # the library has one log and one error message, and HDF5 is not thread-safe
Reader = ctypes.CFUNCTYPE(None, ctypes.c_char_p)
AnyHandle = TypeVar("AnyHandle", bound="Handle")


@functools.cache
def load() -> ctypes.CDLL:
    """The bridge, through which the loader also finds libechomot's functions."""
    path = Path(__file__).with_name("libbridge.so")
    if not path.exists():
        raise Error(f"{path.parent} holds only the package's sources: install it with pip, or build echomot "
                    "and put build/python on PYTHONPATH")
    # OpenMP reads this as it loads. Its threads otherwise spin for so long that a busy machine crawls.
    chosen = {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY", "OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"}
    with borrowed_environment({} if chosen & set(os.environ) else {"GOMP_SPINCOUNT": "2000"}):
        return ctypes.CDLL(str(path))


def _c_environment() -> dict[bytes, bytes]:
    """Unlike os.environ, this shows what C code has set."""
    entries = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    found, k = {}, 0
    while entries and entries[k] is not None:
        name, _, value = entries[k].partition(b"=")
        found[name], k = value, k + 1
    return found


@contextlib.contextmanager
def borrowed_environment(defaults: dict[str, str]) -> Iterator[None]:
    """Sets variables that are unset, then removes all new ones, lest the user's subprocesses inherit them."""
    before = _c_environment()
    for name, value in defaults.items():
        if name.encode() not in before:
            os.putenv(name, value)
    try:
        yield
    finally:
        for added in _c_environment().keys() - before.keys():
            os.unsetenv(added)


@functools.cache
def function(name: str) -> Any:
    """The bare C function, with its types."""
    types = {"": None, "e": ctypes.c_int, "i": ctypes.c_int, "l": ctypes.c_int64, "d": ctypes.c_double,
             "s": ctypes.c_char_p, "p": ctypes.c_void_p,
             "c": ctypes.c_int if load().bridge_comm_bytes() == 4 else ctypes.c_void_p}
    result, arguments = PROTOTYPES[name].split(":")
    found = getattr(load(), name)
    found.restype, found.argtypes = types[result], [types[letter] for letter in arguments]
    return found


class Stream:
    """A C FILE whose text Python collects."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []
        # A built-in runs no signal handler, so Ctrl-C is not raised inside the callback and lost there.
        self._collect = Reader(self._pieces.append)
        self._target = (Reader * 1)(self._collect)
        self.file = function("bridge_stream")(self._target)

    def take(self) -> str:
        text = b"".join(self._pieces).decode(errors="replace")
        self._pieces.clear()
        return text

    @contextlib.contextmanager
    def echoed(self, show: Callable[[str], object]) -> Iterator[None]:
        """Also shows the text as it comes."""
        def both(piece: bytes) -> None:
            self._pieces.append(piece)
            show(piece.decode(errors="replace"))

        self._target[0] = reader = Reader(both)
        try:
            yield
        finally:
            self._target[0] = self._collect
            del reader


@functools.cache
def stream(purpose: str) -> Stream:
    """The one stream for the "log", or for a dry run's "plan"."""
    return Stream()


def _for_c(argument: object) -> object:
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous
        return argument.ctypes.data
    if isinstance(argument, (str, os.PathLike)):
        text = os.fsencode(argument)
        if b"\0" in text:
            raise InputError(f"{argument!r} holds a null character")
        return text
    return argument.pointer if isinstance(argument, Handle) else argument


def call(name: str, *arguments: object, warns: bool = True) -> Any:
    """Calls a function. Its failure is raised, its warnings are issued, and a string is decoded."""
    with LOCK:
        if not PROTOTYPES[name].startswith("e"):
            answer = function(name)(*map(_for_c, arguments))
            return os.fsdecode(answer) if isinstance(answer, bytes) else answer
        log = stream("log")
        function("echomot_set_log")(log.file if warns else None)
        try:
            status = function(name)(*map(_for_c, arguments))
        finally:
            function("echomot_set_log")(None)
            lines = log.take().splitlines()
        failure = BY_STATUS.get(status, Error)(call("echomot_error_message")) if status else None
    try:
        for line in lines:
            if line.startswith("warning: "):
                warn(line.removeprefix("warning: "))
    finally:  # a failure outranks a warning that the user's filter has made an exception
        if failure:
            raise failure


def version() -> str:
    """The library's version, as "major.minor.patch"."""
    return str(call("echomot_version"))


class Handle:
    """Owns one of the library's objects, until `close`, the end of a `with` block, or its collection."""

    living: weakref.WeakValueDictionary[int, Handle] = weakref.WeakValueDictionary()

    def __init__(self, destroy: str) -> None:
        self._destroy = function(destroy)
        self._pointer = ctypes.c_void_p()
        self._process = os.getpid()
        self.slot = ctypes.pointer(self._pointer)  # for the function that creates the object
        self.borrowers: weakref.WeakSet[Handle] = weakref.WeakSet()  # objects that point into this one
        Handle.living[id(self)] = self

    @property
    def pointer(self) -> ctypes.c_void_p:
        if not self._pointer:
            raise InputError(f"this {type(self).__name__.lower()} is closed")
        return self._pointer

    def close(self) -> None:
        with LOCK:
            for borrower in list(self.borrowers):
                borrower.close()
            self._destroy(self.slot)

    def abandon(self) -> None:
        """Forgets the object without freeing it, for when that would need an MPI that cannot answer."""
        self._pointer.value = None

    def __enter__(self: AnyHandle) -> AnyHandle:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if getattr(self, "_pointer", None) and self._process == os.getpid():
            self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled; pass its file or its arrays")
