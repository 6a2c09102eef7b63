"""|J| on the whole body at a few times: from the samples in the file, or else through the library."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..queries import Queries

MOST_ROWS = 4_000_000  # of the histories that are held at once


class Snapshots(NamedTuple):
    corners: np.ndarray  # [triangle, corner, 3]
    times: np.ndarray
    magnitude: np.ndarray  # [time, triangle]


def _choose(time: np.ndarray, wanted: Sequence[float], strength: Callable[[int], float]) -> list[int]:
    """The samples nearest the wanted times, or else six spread over the time when the current is strong."""
    if not all(min(0, time[0]) <= t <= time[-1] * (1 + 1 / len(time)) for t in wanted):
        raise InputError(f"a time is outside the run, 0 to {time[-1]:.4g} s")
    if wanted:
        return [int(abs(time - t).argmin()) for t in wanted]
    scan = np.arange(0, len(time), 1 + len(time) // 60)
    strengths = np.array([strength(sample) for sample in scan])
    strong = scan[strengths >= 0.3 * strengths.max()]
    return list(np.linspace(strong[0], strong[-1], 6).round().astype(int))


def stored(path: Path, wave: int, wanted: Sequence[float]) -> Snapshots | None:
    """None without h5py, or if the file holds no J of this wave. Of circular waves it holds the parts."""
    if not find_spec("h5py"):
        return None
    import h5py
    with h5py.File(path) as result:
        current = result.get(f"waves/{wave}/J", ())
        if len(current) == 0 or re.search(rb"(?m)^polarization = .*hcp", result["case"][()]):
            return None
        time = result["time"][: -(-int(result["progress/steps"][wave]) // int(result.attrs["every"]))]
        if len(time) == 0:
            raise InputError(f"the run stopped before wave {wave}")
        samples = _choose(time, wanted, lambda sample: float(np.linalg.norm(current[sample])))
        return Snapshots(result["mesh/vertices"][...][result["mesh/triangles"][...]], time[samples],
                         np.array([np.linalg.norm(current[sample], axis=1) for sample in samples]))


def rebuilt(result: Queries, wave: int, wanted: Sequence[float]) -> Snapshots:
    """From the histories of all the triangles, which is slower."""
    corners = result.mesh.vertices[result.mesh.triangles]
    some = result.current(triangles=range(0, len(corners), 1 + len(corners) // 500), wave=wave)[0]
    samples = _choose(some.time.values, wanted, lambda sample: float(np.linalg.norm(some.values[:, sample])))
    batches = np.array_split(np.arange(len(corners)), 1 + len(corners) * len(some.time) // MOST_ROWS)
    current = np.concatenate([result.current(triangles=batch, wave=wave).values[0][:, samples]
                              for batch in batches if len(batch)])
    return Snapshots(corners, some.time.values[samples], np.linalg.norm(current, axis=-1).T)
