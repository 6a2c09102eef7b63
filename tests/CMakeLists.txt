# Tests run several ranks on few cores, and as root in containers.
set(ECHOMOT_TEST_ENVIRONMENT OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMP_WAIT_POLICY=passive)
execute_process(COMMAND id -u OUTPUT_VARIABLE user_id OUTPUT_STRIP_TRAILING_WHITESPACE)
if(user_id STREQUAL "0")
  list(APPEND ECHOMOT_TEST_ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
endif()

# What every test program links.
add_library(echomot_testing INTERFACE)
target_include_directories(echomot_testing INTERFACE .)
target_link_libraries(echomot_testing INTERFACE ${CMAKE_DL_LIBS})
# The default linker spends most of its time on the hundred libraries that PETSc needs.
include(CheckLinkerFlag)
check_linker_flag(C -fuse-ld=gold ECHOMOT_HAS_GOLD)
if(ECHOMOT_HAS_GOLD AND CMAKE_C_COMPILER_ID STREQUAL "GNU") # gold objects to Clang's sanitizers
  target_link_options(echomot_testing INTERFACE -fuse-ld=gold)
endif()
# Every build compiles this, so that clang-tidy finds its flags.
add_library(echomot_leaks OBJECT support/leaks.c)
target_link_libraries(echomot_leaks PRIVATE MPI::MPI_C)
target_compile_definitions(echomot_leaks PRIVATE _GNU_SOURCE)
if(ECHOMOT_SANITIZE OR ECHOMOT_FUZZ)
  target_link_libraries(echomot_program PRIVATE ${CMAKE_DL_LIBS})
  target_sources(echomot_testing INTERFACE $<TARGET_OBJECTS:echomot_leaks>)
  target_sources(echomot_program PRIVATE $<TARGET_OBJECTS:echomot_leaks>)
endif()

# echomot_unit_test(<name> [SOURCES more.c...] [RANKS 1 3...] [ARGS ...]) builds test_<name>.c against the
# library's internals. With RANKS it runs under mpiexec, once for each count. Exit status 77 means skipped.
function(echomot_unit_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;RANKS;ARGS" ${ARGN})
  add_executable(test_${name} test_${name}.c ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE echomot_core echomot_testing)
  if(ECHOMOT_SANITIZE AND name MATCHES "^(near|local|lean_top)$") # slow there, and several ranks run all that one does
    list(REMOVE_ITEM TEST_RANKS 1)
  endif()
  if(NOT TEST_RANKS)
    add_test(NAME ${name} COMMAND test_${name} ${TEST_ARGS})
    set(added ${name})
  endif()
  foreach(ranks ${TEST_RANKS})
    add_test(NAME ${name}_on_${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
             $<TARGET_FILE:test_${name}> ${TEST_ARGS})
    list(APPEND added ${name}_on_${ranks})
  endforeach()
  set_tests_properties(${added} PROPERTIES ENVIRONMENT "${ECHOMOT_TEST_ENVIRONMENT}" LABELS unit
                       SKIP_RETURN_CODE 77 TIMEOUT 600)
  if(name MATCHES "^(near|operators|march)$") # the longest, which CTest should start first
    set_tests_properties(${added} PROPERTIES COST 50)
  endif()
endfunction()

# echomot_fuzzer(<name> <seed files>...) builds fuzz_<name>.c, which defines LLVMFuzzerTestOneInput. Without
# ECHOMOT_FUZZ it only replays the files that it is given. Either way, replaying its seeds is a test.
function(echomot_fuzzer name)
  add_executable(fuzz_${name} fuzz_${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE echomot_core echomot_testing)
  if(ECHOMOT_FUZZ)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/support/replay.c)
  endif()
  add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(fuzz_${name} PROPERTIES ENVIRONMENT "${ECHOMOT_TEST_ENVIRONMENT}" LABELS unit)
endfunction()

foreach(folder base case mesh model incident tree near far solve plan march store run fields api system python)
  add_subdirectory(${folder})
endforeach()
