"""ctypes trusts the types that it is told, so they are compared with the C declarations."""

import re
import unittest
from pathlib import Path

from echomot import errors, library, stored
from echomot.prototypes import PROTOTYPES

SOURCE = Path(__file__).resolve().parents[2]
HEADER = (SOURCE / "include/echomot.h").read_text()


def letter(declaration):
    if re.fullmatch(r"\s*const char \*\w*", declaration):
        return "s"
    if "*" in declaration or "[" in declaration:
        return "p"
    return {"int": "i", "int64_t": "l", "double": "d", "MPI_Comm": "c", "void": ""}[declaration.split()[0]]


class Prototypes(unittest.TestCase):
    def test_every_function_is_bound_with_its_types(self):
        text = HEADER + (SOURCE / "src/python/bridge.c").read_text()
        found = re.findall(r"(?m)^ECHOMOT_API ([^(]*?)(\w+)\(([^)]*)", text)
        declared = {name: f"{letter(result)}:{''.join(map(letter, arguments.split(',')))}"
                    for result, name, arguments in found}
        self.assertEqual({name: types.replace("e:", "i:") for name, types in PROTOTYPES.items()}, declared)
        for name in declared:
            library.function(name)

    def test_the_constants_are_the_header_s(self):
        statuses = dict(re.findall(r"ECHOMOT_(?:ERR_)?(\w+) = (\d)", HEADER))
        self.assertEqual({name: errors.BY_STATUS.get(int(status)) for name, status in statuses.items()},
                         dict(OK=None, INPUT=errors.InputError, MEMORY=errors.OutOfMemory,
                              IO=errors.WriteError, SOLVER=errors.SolverError, STOPPED=errors.Stopped))
        sources = re.search(r"enum echomot_source {(.*?)}", HEADER)[1]
        self.assertEqual(tuple(re.findall(r"echomot_(\w+)", sources.lower())), stored.SOURCES)
