"""Meshes: from files, from arrays, and from meshio."""

from __future__ import annotations

import ctypes
import math
import os
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import arguments, library
from .arguments import FilePath
from .errors import InputError
from .ranks import Ranks

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

COUNTS = ("triangles", "vertices", "edges", "unknowns", "components", "genus", "boundary_edges",
          "junction_edges", "solid_triangles")
MEASURES = ("area", "volume", "min_x", "min_y", "min_z", "max_x", "max_y", "max_z", "min_edge", "mean_edge",
            "max_edge", "min_angle", "min_quality", "mean_quality", "min_wavelength", "max_frequency")

# The triangles of each of meshio's surface cells, by its nodes. Mid-side nodes become vertices.
CELL_TRIANGLES = {
    "triangle": [[0, 1, 2]],
    "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "quad8": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
    "quad9": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]],
}


class Region(NamedTuple):
    """A set of triangles that a case can name. The name is empty if it has only a number."""

    name: str
    number: int
    triangles: np.ndarray


class _CRegion(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("number", ctypes.c_int), ("triangle_count", ctypes.c_int64),
                ("triangles", ctypes.POINTER(ctypes.c_int64))]


def _checked_regions(regions: object) -> list[Region]:
    """Regions that have only a name take the lowest numbers that are free."""
    if isinstance(regions, Mapping):
        free = (number for number in range(1, 2 * len(regions) + 1) if number not in regions)
        regions = [Region(key, next(free), members) if isinstance(key, str) else Region("", key, members)
                   for key, members in regions.items()]
    if not isinstance(regions, (list, tuple)) or not all(isinstance(one, Region) for one in regions):
        raise TypeError("regions must be a dict of names and their triangles, or a list of Region")
    for one in regions:
        if not isinstance(one.name, str) or "\0" in one.name:
            raise TypeError(f"a region's name must be plain text, not {one.name!r}")
    return [Region(name, arguments.whole("a region's number", number, -arguments.INT_MAX),
                   arguments.vector(f"region {name or number}", members, integers=True))
            for name, number, members in regions]


def _cell_triangles(points: np.ndarray, block: Any) -> np.ndarray:
    """[cell, triangle, 3]"""
    cells = arguments.array("the cells", block.data, integers=True)
    if cells.size and not 0 <= cells.min() <= cells.max() < len(points):
        raise InputError(f"a cell names a point outside 0 to {len(points) - 1}")
    if block.type == "quad":  # a dart must be cut along the diagonal that lies inside it
        a, b, c, d = points[cells].transpose(1, 0, 2)
        folded = np.sum(np.cross(b - a, c - a) * np.cross(c - a, d - a), axis=1) <= 0
        cells[folded] = np.roll(cells[folded], 1, axis=1)
    return cells[:, CELL_TRIANGLES[block.type]]


def _meshio_regions(source: Any, numbers: dict[int, np.ndarray]) -> list[Region]:
    """From Gmsh's physical groups and the cell sets. numbers[block] is [cell, triangle of the cell]."""
    names = {int(value[0]): name for name, value in source.field_data.items()
             if np.shape(value) == (2,) and value[1] == 2}
    members: dict[str | int, list[np.ndarray]] = defaultdict(list)
    for block, triangles in numbers.items():
        tags = source.cell_data["gmsh:physical"][block] if "gmsh:physical" in source.cell_data else []
        for tag in map(int, np.unique(tags)):
            if tag:
                members[names.get(tag, tag)].append(triangles[tags == tag].ravel())
        for name, blocks in source.cell_sets.items():
            if not name.startswith("gmsh:") and blocks[block] is not None and len(blocks[block]):
                cells = arguments.indices(f"the cells of set {name}", blocks[block], len(triangles))
                members[name].append(triangles[cells].ravel())
    tag_of: dict[str | int, int] = {name: tag for tag, name in names.items()}
    tag_of.update({key: key for key in members if isinstance(key, int)})
    for key in members:
        tag_of.setdefault(key, max(tag_of.values(), default=0) + 1)
    return [Region(key if isinstance(key, str) else "", tag_of[key], np.unique(np.concatenate(parts)))
            for key, parts in members.items()]


class Mesh(library.Handle):
    """A repaired and oriented triangle mesh, in metres.

    `vertices` is (n, 3), in `unit`. `triangles` is (m, 3), counted from 0. `regions` gives for each name, or
    number, the rows of `triangles` that belong to it.
    """

    def __init__(self, vertices: ArrayLike, triangles: ArrayLike,
                 regions: Mapping[Any, ArrayLike] | list[Region] | None = None, *, unit: str = "m") -> None:
        super().__init__("echomot_mesh_destroy")
        xyz = arguments.triples("vertices", vertices) * arguments.unit(unit)
        corners = arguments.triples("triangles", triangles, integers=True)
        if regions is None:
            library.call("echomot_mesh_from_arrays", len(xyz), xyz, len(corners), corners, self.slot)
            return
        checked = _checked_regions(regions)
        table = (_CRegion * len(checked))(*(
            _CRegion(os.fsencode(name), number, len(members), np.ctypeslib.as_ctypes(members))
            for name, number, members in checked))
        library.call("echomot_mesh_from_regions", len(xyz), xyz, len(corners), corners, len(table), table,
                     self.slot)

    @classmethod
    def _empty(cls) -> Mesh:
        mesh = cls.__new__(cls)
        library.Handle.__init__(mesh, "echomot_mesh_destroy")
        return mesh

    @classmethod
    def load(cls, path: FilePath, *, unit: str = "m", max_edge: float = 0, wavelength: float = 0,
             comm: Intracomm | None = None) -> Mesh:
        """Collective. Reads a mesh, or meshes a CAD file for `wavelength`. That and `max_edge` are metres."""
        mesh, ranks = cls._empty(), Ranks(comm)
        ranks.call("echomot_mesh_load_for_wavelength", ranks.handle, arguments.path("the mesh's file", path),
                   arguments.unit(unit), arguments.number("max_edge", max_edge),
                   arguments.number("wavelength", wavelength), mesh.slot)
        return mesh

    @classmethod
    def sphere(cls, radius: float, divisions: int) -> Mesh:
        """The geodesic sphere of 20 divisions² triangles about the origin."""
        mesh = cls._empty()
        library.call("echomot_mesh_sphere", arguments.number("radius", radius),
                     arguments.whole("divisions", divisions, 1), mesh.slot)
        return mesh

    @classmethod
    def from_meshio(cls, source: Any, *, unit: str = "m") -> Mesh:
        """The surface cells of a meshio.Mesh. Its cell sets and physical groups become regions."""
        if not hasattr(source, "cell_sets"):
            raise TypeError(f"expected a meshio.Mesh, not {type(source).__name__}")
        points = arguments.array("the points", source.points)
        if points.shape[1:] == (2,):
            points = np.column_stack([points, np.zeros(len(points))])
        points = arguments.triples("the points", points)
        parts, numbers, count = [], {}, 0
        for index, block in enumerate(source.cells):
            if block.type in CELL_TRIANGLES:
                triangles = _cell_triangles(points, block)
                parts.append(triangles.reshape(-1, 3))
                numbers[index] = count + np.arange(len(parts[-1])).reshape(triangles.shape[:2])
                count += len(parts[-1])
            elif not block.type.startswith(("vertex", "line")):  # leaving it out could leave a hole
                raise InputError(f"cells of type {block.type} are not taken from meshio. Keep only "
                                 f"{', '.join(CELL_TRIANGLES)}, or give the file's path")
        if not count:
            raise InputError("the meshio mesh has no triangles or quadrangles")
        return cls(points, np.concatenate(parts), _meshio_regions(source, numbers) or None, unit=unit)

    @property
    def vertices(self) -> np.ndarray:
        """A copy, (n, 3), in metres."""
        xyz = np.empty((library.call("echomot_mesh_vertex_count", self), 3))
        library.call("echomot_mesh_vertices", self, xyz)
        return xyz

    @property
    def triangles(self) -> np.ndarray:
        """A copy, (m, 3). Repair may have changed their number and order."""
        corners = np.empty((library.call("echomot_mesh_triangle_count", self), 3), np.int64)
        library.call("echomot_mesh_triangles", self, corners)
        return corners

    @property
    def regions(self) -> list[Region]:
        found, one = [], _CRegion()
        for index in range(library.call("echomot_mesh_region_count", self)):
            library.call("echomot_mesh_region", self, index, ctypes.byref(one))
            members = np.array(one.triangles[:one.triangle_count], np.int64)
            found.append(Region(os.fsdecode(one.name or b""), one.number, members))
        return found

    def info(self) -> dict[str, Any]:
        """The figures of `echomot mesh info --json`. One that this mesh does not have is None."""
        facts, value = {}, ctypes.c_double()
        for names, kind in ((COUNTS, int), (MEASURES, float), (("closed",), bool)):
            for name in names:
                library.call("echomot_mesh_fact", self, name, ctypes.byref(value))
                facts[name] = kind(value.value) if math.isfinite(value.value) else None
        return facts

    def write(self, path: FilePath, *, comm: Intracomm | None = None) -> None:
        """Collective. Rank 0 writes the mesh, in the format that the extension names."""
        ranks = Ranks(comm)
        ranks.call("echomot_mesh_write", ranks.handle, self, arguments.path("the mesh's file", path))

    def __repr__(self) -> str:
        if not self._pointer:
            return "<echomot.Mesh, closed>"
        return f"<echomot.Mesh of {library.call('echomot_mesh_triangle_count', self)} triangles>"
