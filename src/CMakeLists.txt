# Each folder adds its sources to echomot_core, which the shared library and the unit tests both link.
add_library(echomot_core OBJECT)
target_include_directories(echomot_core PUBLIC . ../include)
target_include_directories(echomot_core SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS})
target_compile_definitions(echomot_core PUBLIC _GNU_SOURCE ECHOMOT_VERSION="${PROJECT_VERSION}")
target_link_libraries(echomot_core PUBLIC MPI::MPI_C OpenMP::OpenMP_C PkgConfig::PETSC PkgConfig::INIH
                      ${FFTW_MPI_LIBRARY} PkgConfig::FFTW ${HDF5_LIBRARIES} m)

# libechomot exports only what echomot.h marks with ECHOMOT_API.
add_library(echomot SHARED)
add_library(echomot::echomot ALIAS echomot)
target_link_libraries(echomot PUBLIC MPI::MPI_C PRIVATE echomot_core)
target_include_directories(echomot PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(echomot PRIVATE LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
set_target_properties(echomot PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

foreach(folder base case mesh incident tree near far store march fields api cli)
  add_subdirectory(${folder})
endforeach()
