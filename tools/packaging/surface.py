#!/usr/bin/env python3
"""Checks that a build keeps all that earlier releases offered, or adds a new release to their record.

The record, released.txt, has one promise on each line:

    library NAME                        the shared library's SONAME
    function DECLARATION                an exported function and its type
    constant NAME VALUE                 an enumerator of the header
    key SECTION.KEY VALUE|VALUE|...     a case key, and values that it accepts
    command NAME|OPERANDS|FLAGS         a command, how many operands it takes, and the flags that it requires
    flag COMMAND|FLAG|TRAIT             a flag that is a `switch`, takes a `value`, or `repeats`
"""

import argparse
import ctypes
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
HEADING = "# What every release so far has offered. surface.py explains it, checks it and adds to it.\n"

# Each key is tried with these, and with the words in its row of the manual.
VALUES = ["0", "1", "3", "12", "0.25", "-45", "1e-9", "3e9", "0 0 1", "4, 5", "0:90:30", "8GB", "01:30:00",
          "auto", "yes", "no", "true", "false", "on", "off"]


def output_of(*words: object) -> str:
    return subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, text=True, check=True).stdout


@dataclass
class Build:
    source: Path
    folder: Path

    def __post_init__(self) -> None:
        self.header = self.source / "include/echomot.h"
        self.library = self.folder.resolve() / "libechomot.so"
        self.functions = ctypes.CDLL(str(self.library))

    def soname(self) -> str:
        return re.findall(r"SONAME +(\S+)", output_of("objdump", "-p", self.library))[0]

    def compiles(self, text: str) -> bool:
        """Whether C text is valid after the header. The compiler says why not."""
        cache = (self.folder / "CMakeCache.txt").read_text()
        compiler = re.findall(r"(?m)^MPI_C_COMPILER:\w+=(.*)", cache)[0]
        return subprocess.run([compiler, "-fsyntax-only", "-include", str(self.header), "-x", "c", "-"],
                              input=text, text=True, check=False).returncode == 0

    def accepts(self, key: str, value: str) -> bool:
        case = ctypes.c_void_p()
        status = (self.functions.echomot_case_create(ctypes.byref(case))
                  or self.functions.echomot_case_set(case, key.encode(), value.encode()))
        self.functions.echomot_case_destroy(ctypes.byref(case))
        return status == 0

    def usage(self) -> Iterator[str]:
        """The `command` and `flag` lines, from the program's help."""
        program = self.folder.resolve() / "echomot"
        for command in re.findall(r"(?m)^  ([a-z]\S*(?: [a-z]+)?)  ", output_of(program, "--help")):
            line = output_of(program, *command.split(), "--help").splitlines()[0].split(command, 1)[1]
            flags = re.findall(r" (\[?)(--[a-z-]*)( [^-[\]][^ \]]*)?\]?(\.\.\.)?", line)
            operands = len(re.split(r" \[| --", line)[0].split())
            yield f"command {command}|{operands}|" + " ".join(flag[1] for flag in flags if not flag[0])
            for _, flag, value, repeats in flags:
                yield f"flag {command}|{flag}|{'value' if value else 'switch'}"
                if repeats:
                    yield f"flag {command}|{flag}|repeats"


def offered_keys(build: Build) -> Iterator[str]:
    for section, text in re.findall(r"(?ms)^## \[(\w+)\]$(.*?)(?=^#+ |\Z)",
                                    (build.source / "doc/cases.md").read_text()):
        for name, row in re.findall(r"(?m)^\| `(\w+)` (.*)", text):
            key = f"port.NAME.{name}" if section == "port" else f"{section}.{name}"
            tried = dict.fromkeys(VALUES + re.findall(r"(?<![\w.-])\w+(?![\w.-])", row))
            values = [value for value in tried if build.accepts(key, value)]
            if not values:
                sys.exit(f"{key} accepts none of the values tried; add one to VALUES")
            yield f"key {key} " + "|".join(values if len(values) < len(tried) else ["any text"])


def offered(build: Build) -> Iterator[str]:
    header = re.sub(r"(?s)/\*.*?\*/", "", build.header.read_text())
    yield f"library {build.soname()}"
    for declaration in re.findall(r"(?m)^ECHOMOT_API ([^;]*);", header):
        yield "function " + " ".join(declaration.split())
    for name, value in re.findall(r"\b(ECHOMOT_\w+) = (-?\d+)", header):
        yield f"constant {name} {value}"
    yield from offered_keys(build)
    yield from build.usage()


def broken_header(build: Build, promises: dict[str, list[str]]) -> Iterator[str]:
    """Declaring a function again is an error if its type has changed, but not if a parameter's name has."""
    text = ""
    for declaration in promises["function"]:
        name = re.findall(r"(\w+)\(", declaration)[0]
        text += f"typedef __typeof__({name}) declared_{name}; {declaration};\n"
        if not hasattr(build.functions, name):
            yield f"the library does not export {name}"
    for name, value in map(str.split, promises["constant"]):
        text += f'_Static_assert({name} == {value}, "{name} was {value}");\n'
    if not build.compiles(text):
        yield "the header has lost or changed what the compiler names above"
    yield from (f"the library is no longer {name}" for name in promises["library"] if name != build.soname())


def broken_keys(build: Build, promises: dict[str, list[str]]) -> Iterator[str]:
    for key, values in (promise.split(" ", 1) for promise in promises["key"]):
        if refused := [value for value in values.split("|") if not build.accepts(key, value)]:
            yield f"the key {key} no longer accepts {refused}"


def broken_usage(build: Build, promises: dict[str, list[str]]) -> Iterator[str]:
    usage = by_kind(list(build.usage()))
    now = {name: (operands, set(required.split()))
           for name, operands, required in (line.split("|") for line in usage["command"])}
    for name, operands, required in (line.split("|") for line in promises["command"]):
        if name not in now or now[name][0] != operands:
            yield f"there is no command '{name}' with {operands} operand(s)"
        elif added := now[name][1] - set(required.split()):
            yield f"'{name}' now requires {sorted(added)}"
    for name, flag, trait in (line.split("|") for line in promises["flag"] if line not in usage["flag"]):
        yield f"'{name}' has lost {flag} ({trait})"


def by_kind(lines: list[str]) -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = defaultdict(list)
    for kind, promise in (line.split(" ", 1) for line in lines):
        kinds[kind].append(promise)
    return kinds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["check", "record"], help="record also checks, and removes nothing")
    parser.add_argument("build", type=Path, help="a build folder, without sanitizers")
    parser.add_argument("--source", type=Path, default=HERE.parents[1], help="the sources of that build")
    parser.add_argument("--file", type=Path, default=HERE / "released.txt", help="the record")
    options = parser.parse_args()
    build = Build(options.source, options.build)
    lines = [line for line in options.file.read_text().splitlines() if not line.startswith("#")]
    promises = by_kind(lines)
    broken = [*broken_header(build, promises), *broken_keys(build, promises), *broken_usage(build, promises)]
    if broken:
        sys.exit("\n".join(["This build breaks what was released:", *broken]))
    if options.action == "record":
        lines = sorted({*lines, *offered(build)})
        options.file.write_text(HEADING + "".join(f"{line}\n" for line in lines))
    print(f"All {len(lines)} promises are kept.")


if __name__ == "__main__":
    main()
