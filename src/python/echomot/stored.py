"""An open result file: what was solved, and how far."""

from __future__ import annotations

import ctypes
import functools
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from . import arguments, labelled, library
from .arguments import FilePath, Numbers
from .errors import InputError, warn
from .mesh import Mesh
from .ranks import Ranks

if TYPE_CHECKING:
    from xarray import DataArray

SOURCES = ("plane_wave", "dipole", "ports")


class StoredResult(library.Handle):
    """The part of a Result that describes it."""

    def __init__(self, ranks: Ranks) -> None:
        super().__init__("echomot_result_close")
        self.ranks = ranks
        self.path = Path()
        self._opened: os.stat_result | None = None

    def remember_file(self, path: FilePath) -> None:
        self.path = Path(path).absolute()
        self._opened = os.stat(path)

    def holds(self, path: FilePath) -> bool:
        """Whether the file that is open is the one now at that path."""
        return bool(self._opened and os.path.exists(path) and os.path.samestat(self._opened, os.stat(path)))

    @property
    def case(self) -> str:
        """The case with its defaults filled in, as the text of a case file."""
        return str(library.call("echomot_result_case", self))

    def _setting(self, section: str, key: str) -> str:
        """A value in that text, without its quotes; empty if it is unset."""
        found = re.search(rf"^\[{section}\]\n(?:[^\[\n].*\n|\n)*?{key} = (.*)", self.case, re.MULTILINE)
        value = found[1] if found else ""
        return value[1:-1].replace(2 * value[0], value[0]) if value.startswith(("'", '"')) else value

    @property
    def light_speed(self) -> float:
        """In the case's medium, in m/s."""
        return math.prod(float(self._setting("medium", key)) for key in ("epsilon", "mu")) ** -0.5

    @property
    def ground(self) -> float | None:
        """The height of the ground plane, if there is one."""
        height = self._setting("ground", "z")
        return float(height) if height else None

    @functools.cached_property
    def mesh(self) -> Mesh:
        """The mesh that was solved."""
        mesh = Mesh._empty()
        library.call("echomot_result_mesh", self, mesh.slot)
        return mesh

    @property
    def source(self) -> str:
        """`plane_wave`, `dipole` or `ports`. With ports, wave k is the one in which port k is driven."""
        return SOURCES[library.call("echomot_result_source", self)]

    @functools.cached_property
    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency that the run answers for, in Hz."""
        low, high = ctypes.c_double(), ctypes.c_double()
        self.ranks.call("echomot_result_band", self, ctypes.byref(low), ctypes.byref(high))
        return low.value, high.value

    @property
    def port_resistances(self) -> dict[str, float]:
        """In ohms, by the ports' names, in the case's order."""
        found, name, resistance = {}, ctypes.c_char_p(), ctypes.c_double()
        for port in range(library.call("echomot_result_port_count", self)):
            library.call("echomot_result_port", self, port, ctypes.byref(name), ctypes.byref(resistance))
            found[os.fsdecode(name.value or b"")] = resistance.value
        return found

    @property
    def steps(self) -> DataArray:
        """How many steps each wave was marched. Its coordinates describe the waves."""
        steps = self._steps()
        return labelled.array("steps", steps, "1", self._wave_axis(range(len(steps))))

    def _steps(self) -> np.ndarray:
        return np.array([library.call("echomot_result_steps", self, wave)
                         for wave in range(library.call("echomot_result_wave_count", self))])

    def _waves(self, wave: Numbers | None) -> list[int]:
        """By default, all that the run reached."""
        steps = self._steps()
        if wave is None:
            chosen = np.flatnonzero(steps).tolist() or [0]
            if len(chosen) < len(steps) and self.ranks.rank == 0:
                warn(f"the run stopped after {len(chosen)} of its {len(steps)} waves; resume it with "
                     "restart=True")
        else:
            chosen = arguments.indices("wave", wave, len(steps)).tolist()
        for number in chosen:
            if steps[number] == 0:
                raise InputError(f"the run stopped before wave {number}; resume it with restart=True")
        return list(chosen)

    def _wave_axis(self, waves: Sequence[int]) -> labelled.Axes:
        if self.source == "ports":
            return labelled.axis("wave", waves,
                                 driven_port=(np.array(list(self.port_resistances))[waves], ""))
        if self.source == "dipole":
            return labelled.axis("wave", waves)
        angles = np.empty((len(waves), 2))
        for row, wave in zip(angles, waves):
            library.call("echomot_result_wave_angles", self, wave, row[:1], row[1:])
        sent = [library.call("echomot_result_wave_polarization", self, wave) for wave in waves]
        return labelled.axis("wave", waves, incident_theta=(angles[:, 0], "degree"),
                             incident_phi=(angles[:, 1], "degree"), incident_polarization=(sent, ""))

    def __repr__(self) -> str:
        if not self._pointer:
            return f"<echomot.Result {self.path}, closed>"
        return (f"<echomot.Result {self.path}: {library.call('echomot_result_triangle_count', self)} "
                f"triangles, {len(self._steps())} wave(s)>")


def close_readers(path: FilePath) -> None:
    """A restart writes into the file. HDF5 would serve its later readers from an earlier reader's cache."""
    for handle in list(library.Handle.living.values()):
        if isinstance(handle, StoredResult) and handle.holds(path):
            handle.close()
