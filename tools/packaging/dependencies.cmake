# Finds the libraries, and refuses by name those that echomot cannot be built with. doc/install.md lists them.
include(CheckCSourceCompiles)

# Stops with `problem` unless the preprocessor's `condition` holds after `header`. The headers are asked because
# what the libraries' packages tell CMake differs between releases: HDF5 2.0 renamed its mark of a parallel build.
function(echomot_require libraries header condition problem)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES ${libraries} MPI::MPI_C)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_c_source_compiles("#include <${header}>\n#if !(${condition})\n#error\n#endif\n" ECHOMOT_HOLDS)
  set(holds ${ECHOMOT_HOLDS})
  unset(ECHOMOT_HOLDS CACHE)
  if(NOT holds)
    message(FATAL_ERROR "${problem}, and configure in a new build folder.")
  endif()
endfunction()

find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
# H5Pset_file_locking came in 1.10.7 and 1.12.1.
if(HDF5_VERSION VERSION_LESS 1.10.7 OR HDF5_VERSION VERSION_EQUAL 1.12.0)
  message(FATAL_ERROR "This HDF5 is ${HDF5_VERSION}. echomot needs 1.10.7 or later, but not 1.12.0. Set HDF5_ROOT "
                      "to such a one, and configure in a new build folder.")
endif()
echomot_require("${HDF5_LIBRARIES}" H5pubconf.h "defined H5_HAVE_PARALLEL"
                "This HDF5 is serial. Set HDF5_ROOT to one built with MPI")
unset(CMAKE_REQUIRED_INCLUDES)

pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
if(PETSC_VERSION VERSION_LESS 3.15)
  message(FATAL_ERROR "This PETSc is ${PETSC_VERSION}. echomot needs 3.15 or later. Point PKG_CONFIG_PATH at such a "
                      "one, and configure in a new build folder.")
endif()
echomot_require(PkgConfig::PETSC petscconf.h "!defined PETSC_USE_COMPLEX"
                "This PETSc has complex scalars. Point PKG_CONFIG_PATH at one built --with-scalar-type=real")
echomot_require(PkgConfig::PETSC petscconf.h "defined PETSC_USE_REAL_DOUBLE"
                "This PETSc is not in double precision. Point PKG_CONFIG_PATH at one built --with-precision=double")
echomot_require(PkgConfig::PETSC petscconf.h "!defined PETSC_HAVE_MPIUNI"
                "This PETSc has no MPI. Point PKG_CONFIG_PATH at one built --with-mpi")

pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f>=3.3)
find_library(FFTW_MPI_LIBRARY fftw3f_mpi HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)

set(ECHOMOT_INIH_SOURCE "" CACHE PATH "A folder with ini.c and ini.h, to compile in where inih is not installed")
if(ECHOMOT_INIH_SOURCE)
  add_library(inih STATIC ${ECHOMOT_INIH_SOURCE}/ini.c)
  target_include_directories(inih SYSTEM PUBLIC ${ECHOMOT_INIH_SOURCE})
  add_library(PkgConfig::INIH ALIAS inih)
else()
  pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
endif()
