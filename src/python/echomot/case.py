"""A case, from a case file, a body and a dict for each section."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import arguments, library
from .arguments import FilePath
from .errors import InputError
from .mesh import Mesh
from .ranks import Ranks

if TYPE_CHECKING:
    import meshio

Body = Union[FilePath, Mesh, tuple[ArrayLike, ArrayLike], "meshio.Mesh", None]
Section = Optional[Mapping[Any, Any]]


def spell(key: str, value: object) -> str:
    """A value as a case file writes it. Only None gives the empty text that unsets a key."""
    if value is None:
        return ""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, (set, frozenset, bytes, Mapping)):
        raise TypeError(f"{key} must be a number, a text or a list, not {type(value).__name__}")
    if isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:
        value = list(value)
        if value and all(isinstance(word, str) for word in value):
            return ", ".join(value)
    values = arguments.array(key, value)
    if not values.size:
        raise InputError(f"{key} is an empty list")
    if values.ndim > 1 and not (key.lower() == "incident.samples" and values.shape[1:] == (2,)):
        raise InputError(f"{key} must be a number or a flat list, but its shape is {values.shape}")
    return ", ".join(repr(number).removesuffix(".0") for number in values.ravel().tolist())


def keys(name: str, section: object, nested: bool = False) -> Iterator[tuple[str, object]]:
    """A dict inside a section is a named section, such as [port.feed]."""
    if not isinstance(section, Mapping):
        raise TypeError(f"{name} must be a dict of that section's keys, not {type(section).__name__}")
    if not section and (nested or name == "ground"):  # it would silently be no port, or no ground
        raise InputError(f"{name} has no keys")
    for key, value in section.items():
        if isinstance(value, Mapping) and name in ("surface", "port"):
            yield from keys(f"{name}.{key}", value, nested=True)
        else:
            yield f"{name}.{key}", value


def _mesh_of(body: Any, settings: dict[str, object]) -> Mesh:
    """For a body in memory. Of the [mesh] keys, the library applies only `refinement` to it."""
    given = {key.lower(): settings.pop(key) for key in list(settings)
             if key.lower().startswith("mesh.") and key.lower() != "mesh.refinement"}
    unit: Any = "m" if isinstance(body, Mesh) else given.pop("mesh.unit", None) or "m"
    for key, value in given.items():
        if value is not None:
            raise InputError(f"{key} applies to files, and this body is in memory; Mesh.write saves it")
    if isinstance(body, Mesh):
        return body
    if hasattr(body, "cell_sets"):
        return Mesh.from_meshio(body, unit=unit)
    if isinstance(body, (tuple, list)) and len(body) == 2:
        return Mesh(body[0], body[1], unit=unit)
    raise TypeError("the body must be a path, (vertices, triangles), an echomot.Mesh or a meshio.Mesh, not "
                    + type(body).__name__)


class Case(library.Handle):
    """The library's case, and the mesh that takes the place of its mesh.file, if any."""

    def __init__(self, ranks: Ranks, body: Body, file: FilePath | None,
                 sections: Mapping[str, Section]) -> None:
        super().__init__("echomot_case_destroy")
        self.mesh: Mesh | None = None
        settings = {key: value for name, section in sections.items() if section is not None
                    for key, value in keys(name, section)}
        if isinstance(body, (str, os.PathLike)):
            path = Path(os.fsdecode(body))
            if path.suffix.lower() == ".ini":
                if file is not None:
                    raise InputError(f"there are two case files, {body} and {file}")
                file = body
            elif "mesh.file" in settings:
                raise InputError(f"the body is given twice, as {body} and as mesh.file")
            else:
                named = {"output.file": f"./{path.stem}.h5"} if file is None else {}
                settings = {"mesh.file": body, **named, **settings}
        elif body is not None:
            self.mesh = _mesh_of(body, settings)
        if file is None:
            library.call("echomot_case_create", self.slot)
        else:
            ranks.call("echomot_case_read", ranks.handle, arguments.path("case", file), self.slot)
        for key, value in settings.items():
            ranks.call("echomot_case_set", self, key, spell(key, value))
