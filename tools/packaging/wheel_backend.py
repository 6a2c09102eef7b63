"""The PEP 517 backend that pip calls. It builds with CMake, and needs no other Python package.

A wheel holds the package, the library and the program. It uses the MPI, PETSc, FFTW and HDF5 of the machine
that built it. The variable CMAKE_ARGS adds options, and the setting build-dir names a build folder to reuse.
"""

from __future__ import annotations

import base64
import csv
import hashlib
import io
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any, Optional

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SOURCE = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((SOURCE / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(echomot VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0]
NAME = f"echomot-{VERSION}"
TAG = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
SOURCES = ("CMakeLists.txt CMakePresets.json CITATION.cff CONTRIBUTING.md LICENSE README.md pyproject.toml "
           "doc include inputs jobscripts src tests tools").split()

Settings = Optional[dict[str, Any]]


def metadata() -> bytes:
    fields = [("Metadata-Version", "2.1"), ("Name", PROJECT["name"]), ("Version", VERSION),
              ("Summary", PROJECT["description"]), ("License", PROJECT["license"]["text"]),
              ("Requires-Python", PROJECT["requires-python"]), ("Description-Content-Type", "text/markdown")]
    fields += [("Requires-Dist", needed) for needed in PROJECT["dependencies"]]
    for extra, packages in PROJECT["optional-dependencies"].items():
        fields += [("Provides-Extra", extra)]
        fields += [("Requires-Dist", f'{needed}; extra == "{extra}"') for needed in packages]
    head = "".join(f"{field}: {value}\n" for field, value in fields)
    return f"{head}\n".encode() + (SOURCE / PROJECT["readme"]).read_bytes()


def dist_info() -> dict[str, bytes]:
    scripts = "".join(f"{name} = {target}\n" for name, target in PROJECT["scripts"].items())
    wheel = f"Wheel-Version: 1.0\nGenerator: echomot\nRoot-Is-Purelib: false\nTag: {TAG}\n"
    files = {"METADATA": metadata(), "WHEEL": wheel.encode(), "LICENSE": (SOURCE / "LICENSE").read_bytes(),
             "entry_points.txt": f"[console_scripts]\n{scripts}".encode()}
    return {f"{NAME}.dist-info/{name}": content for name, content in files.items()}


def install(build: Path, prefix: Path) -> None:
    cmake = os.environ.get("ECHOMOT_CMAKE", "cmake")
    if not (build / "CMakeCache.txt").exists():
        subprocess.run([cmake, "-S", SOURCE, "-B", build, "-DBUILD_TESTING=OFF",
                        *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(8, os.cpu_count() or 1))
    subprocess.run([cmake, "--build", build, "--target", "echomot_program", "--parallel", jobs], check=True)
    # Naming the only component spares the install_manifest.txt of the user's own installation.
    subprocess.run([cmake, "--install", build, "--prefix", prefix, "--strip", "--component", "Unspecified"],
                   check=True)


def package_files(prefix: Path) -> dict[str, bytes]:
    """The library and the program keep their places under the prefix, but inside the package."""
    package = next(prefix.rglob("libbridge.so")).parent
    files = {path.relative_to(package): path for path in package.rglob("*") if path.is_file()}
    for path in next(prefix.rglob(f"libechomot.so.{VERSION.split('.')[0]}")), prefix / "bin/echomot":
        files[path.relative_to(prefix)] = path
    return {f"echomot/{name}": path.read_bytes() for name, path in sorted(files.items())}


def record(files: dict[str, bytes], own_name: str) -> bytes:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        rows.writerow([name, f"sha256={digest}", len(content)])
    rows.writerow([own_name, "", ""])
    return text.getvalue().encode()


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    """Lets pip check the dependencies before anything is compiled."""
    for name, content in dist_info().items():
        path = Path(metadata_directory, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return f"{NAME}.dist-info"


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory(prefix="echomot-") as scratch:
        install(Path((config_settings or {}).get("build-dir", f"{scratch}/build")), Path(scratch, "prefix"))
        files = package_files(Path(scratch, "prefix")) | dist_info()
    files[f"{NAME}.dist-info/RECORD"] = record(files, f"{NAME}.dist-info/RECORD")
    with zipfile.ZipFile(Path(wheel_directory, f"{NAME}-{TAG}.whl"), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if content.startswith(b"\x7fELF") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{TAG}.whl"


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    with tarfile.open(Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for name in SOURCES:
            archive.add(SOURCE / name, f"{NAME}/{name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(metadata())
        archive.addfile(entry, io.BytesIO(metadata()))
    return f"{NAME}.tar.gz"
