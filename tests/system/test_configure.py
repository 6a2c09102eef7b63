"""Libraries that echomot cannot be built with are refused by name, when it is configured."""

import os
import re
import subprocess

from harness import PROGRAM, SOURCE, ProgramTest

CMAKE = os.environ.get("ECHOMOT_CMAKE", "cmake")

# What an HDF5 built by CMake installs for find_package. From 2.0 on it has no HDF5_ENABLE_PARALLEL.
HDF5_PACKAGE = """
set(HDF5_INCLUDE_DIR ${CMAKE_CURRENT_LIST_DIR})
set(HDF5_PROVIDES_PARALLEL ON)
add_library(hdf5-shared SHARED IMPORTED)
set_target_properties(hdf5-shared PROPERTIES IMPORTED_LOCATION ${CMAKE_CURRENT_LIST_DIR}/libhdf5.so
                      IMPORTED_CONFIGURATIONS RELEASE)
"""
PROJECT = f"""
cmake_minimum_required(VERSION 3.18)
project(probe LANGUAGES C)
include("{SOURCE}/tools/packaging/dependencies.cmake")
"""


class Dependencies(ProgramTest):
    """Stand-ins for PETSc and HDF5 have only the files that configuring looks at."""

    def configure(self, petsc="3.15.0", petsc_has=("USE_REAL_DOUBLE",), hdf5="2.0.0", parallel=True):
        """CMake's complaint, or "" if it has none."""
        self.write("CMakeLists.txt", PROJECT)
        self.write("petsc/PETSc.pc",
                   f"Name: PETSc\nDescription:\nVersion: {petsc}\nCflags: -I${{pcfiledir}}\n")
        self.write("petsc/petscconf.h", "".join(f"#define PETSC_{name} 1\n" for name in petsc_has))
        self.write("hdf5/hdf5-config.cmake", HDF5_PACKAGE)
        self.write("hdf5/hdf5-config-version.cmake", f"set(PACKAGE_VERSION {hdf5})\n")
        self.write("hdf5/H5pubconf.h", "#define H5_HAVE_PARALLEL 1\n" if parallel else "")
        self.write("hdf5/libhdf5.so", "")
        cache = (PROGRAM.parent / "CMakeCache.txt").read_text()
        same = re.findall(r"(?m)^(?:CMAKE_C_COMPILER|MPI_C_COMPILER|FFTW_MPI_LIBRARY|ECHOMOT_INIH_SOURCE):.*",
                          cache)
        path = f"{self.folder}/petsc:{os.environ.get('PKG_CONFIG_PATH', '')}"
        env = {name: value for name, value in os.environ.items() if name != "HDF5_ROOT"}
        done = subprocess.run([CMAKE, "-S.", "-Bbuild", "-U*PETSC*", f"-DHDF5_DIR={self.folder}/hdf5",
                               *(f"-D{entry}" for entry in same)], cwd=self.folder, capture_output=True,
                              env={**env, "PKG_CONFIG_PATH": path}, text=True, timeout=300)
        return "" if done.returncode == 0 else " ".join((done.stdout + done.stderr).split())

    def test_what_is_accepted_and_what_is_refused(self):
        for libraries, saying in [({"hdf5": "1.10.6"}, "This HDF5 is 1.10.6. echomot needs 1.10.7"),
                                  ({"hdf5": "1.12.0"}, "This HDF5 is 1.12.0"),
                                  ({"parallel": False}, "This HDF5 is serial"),
                                  ({"petsc": "3.14.5"}, "This PETSc is 3.14.5. echomot needs 3.15"),
                                  ({"petsc_has": ["USE_REAL_DOUBLE", "USE_COMPLEX"]}, "complex scalars"),
                                  ({"petsc_has": ["USE_REAL_SINGLE"]}, "not in double precision"),
                                  ({"petsc_has": ["USE_REAL_DOUBLE", "HAVE_MPIUNI"]}, "PETSc has no MPI")]:
            with self.subTest(**libraries):
                self.assertIn(saying, self.configure(**libraries))
        for libraries in {}, {"hdf5": "1.10.7", "petsc": "3.25.5"}:
            with self.subTest(**libraries):
                self.assertEqual(self.configure(**libraries), "")
