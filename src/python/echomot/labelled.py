"""Arrays with coordinates and units. xarray is slow to import, so that waits until an answer needs it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from xarray import DataArray, Dataset


class Axes(NamedTuple):
    """Dimensions in order, and their coordinates. `a | b` is the grid of both."""

    names: tuple[str, ...]
    coordinates: dict[str, Any]

    def __or__(self, other: Axes) -> Axes:
        return Axes(self.names + other.names, self.coordinates | other.coordinates)


def axis(name: str, values: Any, units: str = "", **beside: tuple[Any, str]) -> Axes:
    """One dimension. `beside` are further coordinates along it, each with its units."""
    return Axes((name,), {key: (name, np.asarray(numbers), {"units": unit} if unit else {})
                          for key, (numbers, unit) in {name: (values, units), **beside}.items()})


def frequencies(values: np.ndarray) -> Axes:
    return axis("frequency", values, "Hz")


def array(name: str, values: np.ndarray, units: str, axes: Axes) -> DataArray:
    import xarray
    return xarray.DataArray(values, axes.coordinates, axes.names, name, {"units": units})


def dataset(parts: Mapping[str, tuple[np.ndarray, str]], axes: Axes) -> Dataset:
    """A part with fewer dimensions lacks the last ones."""
    import xarray
    return xarray.Dataset({name: (axes.names[:values.ndim], values, {"units": units})
                           for name, (values, units) in parts.items()}, axes.coordinates)


def on_common_times(tables: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Histories begin and end at different steps. Gives all their times, and [table, time, column].

    Column 0 of a table is its time. Where a table has no row, the answer is NaN.
    """
    times = np.unique(np.concatenate([table[:, 0] for table in tables]))
    rounding = 1e-4 * min((table[1, 0] - table[0, 0] for table in tables if len(table) > 1), default=0)
    times = times[np.diff(times, prepend=-np.inf) > rounding]
    joined = np.full((len(tables), len(times), tables[0].shape[1] - 1), np.nan)
    for rows, table in zip(joined, tables):
        rows[np.searchsorted(times, table[:, 0], side="right") - 1] = table[:, 1:]
    return times, joined
