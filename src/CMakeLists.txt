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

# echomot_simd_sources(<target> <name>_simd.c...) compiles each source once for every instruction set, through a
# generated file that includes it. base/cpu.h picks among them at run time.
function(echomot_simd_sources target)
  set(sets portable)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND sets avx2 avx512)
  endif()
  set(flags_avx2 -mavx2 -mfma -mpopcnt)
  set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq)
  foreach(source ${ARGN})
    foreach(isa ${sets})
      string(REPLACE "_simd.c" "_${isa}.c" twin ${CMAKE_CURRENT_BINARY_DIR}/${source})
      file(CONFIGURE OUTPUT ${twin} CONTENT
           "#define EM_FOR_${isa}\n#include \"${CMAKE_CURRENT_SOURCE_DIR}/${source}\" // NOLINT\n")
      set_source_files_properties(${twin} TARGET_DIRECTORY ${target} PROPERTIES
                                  COMPILE_OPTIONS "-ffp-contract=fast;-fno-math-errno;${flags_${isa}};${ECHOMOT_FLAGS_${isa}}")
      target_sources(${target} PRIVATE ${twin})
    endforeach()
  endforeach()
endfunction()

foreach(folder base case mesh model incident tree near far solve plan march store run fields api cli python)
  add_subdirectory(${folder})
endforeach()
