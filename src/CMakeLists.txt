# Each folder adds its sources to echomot_core, which the shared library and the unit tests both link.
add_library(echomot_core OBJECT)
target_include_directories(echomot_core PUBLIC . ../include)
target_include_directories(echomot_core SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS})
target_compile_definitions(echomot_core PUBLIC _GNU_SOURCE ECHOMOT_VERSION="${PROJECT_VERSION}")
target_link_libraries(echomot_core PUBLIC MPI::MPI_C OpenMP::OpenMP_C PkgConfig::PETSC PkgConfig::INIH
                      ${FFTW_MPI_LIBRARY} PkgConfig::FFTW ${HDF5_LIBRARIES} m)

foreach(folder base case mesh incident tree near far store march fields api cli)
  add_subdirectory(${folder})
endforeach()
