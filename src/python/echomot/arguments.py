"""Checks that turn what the user gave into what C may safely read."""

from __future__ import annotations

import ctypes
import numbers
import os
from collections.abc import Iterator, Sequence
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from . import library
from .errors import InputError

FilePath = Union[str, "os.PathLike[str]"]
Numbers = Union[ArrayLike, range, str]  # one number, several, or a list as the command line spells it
INT_MAX = 2**31 - 1


def path(name: str, value: object) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.path.expanduser(os.fsdecode(value))


def number(name: str, value: object) -> float:
    if isinstance(value, str):
        parsed = ctypes.c_double()
        library.call("echomot_parse_number", value, ctypes.byref(parsed))
        return parsed.value
    values = array(name, value)
    if values.ndim:
        raise TypeError(f"{name} must be one number, not {values.size}")
    return float(values)


def whole(name: str, value: object, least: int = 0, most: int = INT_MAX) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be from {least} to {most}, not {value}")
    return int(value)


def unit(value: object) -> float:
    """The metres in a unit such as "mm"."""
    if not isinstance(value, str):
        raise TypeError(f"the unit must be a name such as 'mm', not {type(value).__name__}")
    metres = ctypes.c_double()
    library.call("echomot_parse_unit", value, ctypes.byref(metres))
    return metres.value


def choice(name: str, value: object, choices: Sequence[str]) -> int:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return choices.index(value)


def array(name: str, value: object, integers: bool = False) -> np.ndarray:
    """A contiguous copy in doubles or 64-bit integers. Nothing is rounded, and no imaginary part dropped."""
    wanted = "integers" if integers else "real numbers"
    try:
        values = np.asarray(list(value) if isinstance(value, Iterator) else value)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if values.size and values.dtype.kind not in ("iu" if integers else "iuf"):
        found = values.dtype.name if values.ndim else type(value).__name__
        raise TypeError(f"{name} must hold {wanted}, not {found}")
    if not np.all(np.isfinite(values)):
        raise InputError(f"{name} must hold finite numbers")
    return np.array(values, np.int64 if integers else np.float64, order="C")


def _parse_list(text: str) -> np.ndarray:
    values, count = ctypes.POINTER(ctypes.c_double)(), ctypes.c_int()
    library.call("echomot_parse_list", text, ctypes.byref(values), ctypes.byref(count))
    try:
        return np.array(values[:count.value])
    finally:
        ctypes.CDLL(None).free(values)


def vector(name: str, value: object, integers: bool = False) -> np.ndarray:
    """At least one number, in one dimension."""
    if isinstance(value, str):
        parsed = _parse_list(value)
        value = parsed.astype(np.int64) if integers and np.all(parsed % 1 == 0) else parsed
    values = np.atleast_1d(array(name, value, integers))
    if values.ndim != 1 or not 0 < values.size <= INT_MAX:
        raise InputError(f"{name} must be a number or a flat list of some, but its shape is {values.shape}")
    return values


def indices(name: str, value: object, count: int) -> np.ndarray:
    values = vector(name, value, integers=True)
    for index in values[(values < 0) | (values >= count)]:
        raise InputError(f"{name} must be from 0 to {count - 1}, not {index}")
    return values


def triples(name: str, value: object, integers: bool = False) -> np.ndarray:
    """At least one row of three."""
    values = array(name, value, integers)
    if values.ndim not in (1, 2) or values.shape[-1] != 3 or not values.size:
        raise InputError(f"{name} must have the shape (n, 3), not {values.shape}")
    return values.reshape(-1, 3)
