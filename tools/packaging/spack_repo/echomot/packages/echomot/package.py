"""The recipe for Spack 1.0 and later. doc/install.md tells how to use it."""

from pathlib import Path

from spack.package import conflicts, depends_on, license, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Echomot(CMakePackage):
    """Transient electromagnetic scattering from conductors, by a time-domain integral equation."""

    # The clone that holds this recipe.
    git = Path(__file__).resolve().parents[6].as_uri()

    license("GPL-3.0-or-later")
    version("main", branch="main")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi@3:")
    depends_on("petsc@3.15: +mpi +double ~complex")
    depends_on("fftw@3.3: +mpi precision=float")
    depends_on("hdf5@1.10.7: +mpi")
    depends_on("libinih")
    conflicts("^hdf5@1.12.0", msg="HDF5 1.12.0 lacks H5Pset_file_locking")

    def cmake_args(self) -> list[str]:
        return [self.define("BUILD_TESTING", self.run_tests),
                self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc),
                self.define("HDF5_ROOT", self.spec["hdf5"].prefix)]
