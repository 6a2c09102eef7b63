# Each test_<name>.py here is a unittest module that runs the program, and becomes the test system_<name>.
# Debian's h5py belongs to /usr/bin/python3, which need not be first on PATH.
if(NOT ECHOMOT_PYTHON)
  foreach(candidate /usr/bin/python3 python3)
    execute_process(COMMAND ${candidate} -c "import h5py, numpy" RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
      set(ECHOMOT_PYTHON ${candidate} CACHE STRING "A Python with h5py and NumPy, for the system tests")
      break()
    endif()
  endforeach()
endif()
if(NOT ECHOMOT_PYTHON)
  message(STATUS "No python3 with h5py and NumPy: the system tests are left out")
  return()
endif()

set(environment ${ECHOMOT_TEST_ENVIRONMENT} ECHOMOT=$<TARGET_FILE:echomot_program> PYTHONDONTWRITEBYTECODE=1
    ECHOMOT_MPIEXEC=${MPIEXEC_EXECUTABLE} ECHOMOT_CMAKE=${CMAKE_COMMAND})

# A sanitized build runs only this slice, which is quick and goes through every command, both methods, restarts
# and the paths of failure.
if(ECHOMOT_SANITIZE OR ECHOMOT_FUZZ)
  foreach(case
          test_restart.Restart.test_extending_on_other_ranks
          test_restart.Restart.test_sweep_resumed_in_smaller_blocks
          test_restart.Restart.test_files_of_every_format_version_can_be_extended
          test_restart.Restart.test_refusals_name_the_cause_and_change_nothing
          test_solver.Solver.test_the_stored_plan_dictates_the_same_run
          test_petsc.Options.test_other_solvers_give_the_same_current
          test_petsc.Options.test_each_change_of_options_is_recorded
          test_failures.Reruns.test_a_failure_before_any_step_is_saved_leaves_the_earlier_result
          test_solver.Planner.test_what_the_fast_method_cannot_do_is_refused_with_the_reason
          test_run.Files.test_open_ended_sweep_in_blocks_equals_one_block
          test_run.Failures
          test_rcs.CommandTest.test_rows_and_their_order
          test_rcs.CommandTest.test_refusals
          test_fields.FieldTest.test_a_plane_wave_on_a_sphere
          test_fields.FieldTest.test_refusals
          test_cases.TypedCases
          test_mesh.MeshTest.test_every_format_holds_the_same_sphere
          test_mesh.MeshTest.test_converting_in_place_with_a_unit_and_refinement
          test_mesh.MeshTest.test_refusals)
    string(REGEX REPLACE "^test_" "system_" name ${case})
    add_test(NAME ${name} COMMAND ${ECHOMOT_PYTHON} -m unittest -v ${case}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS system TIMEOUT 900 COST 10)
  endforeach()
  return()
endif()

add_library(failing_disk MODULE ../support/failing_disk.c)
target_compile_definitions(failing_disk PRIVATE _GNU_SOURCE)
target_link_libraries(failing_disk PRIVATE ${CMAKE_DL_LIBS})

file(GLOB modules RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
foreach(module ${modules})
  string(REGEX REPLACE "^test_(.*)[.]py$" "system_\\1" name ${module})
  add_test(NAME ${name} COMMAND ${ECHOMOT_PYTHON} -m unittest discover -v -s ${CMAKE_CURRENT_SOURCE_DIR} -p ${module})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS system TIMEOUT 900 COST 10)
endforeach()
# CTest starts the costliest tests first, so that no core waits for a long one at the end.
set_tests_properties(system_solver system_rcs system_restart PROPERTIES COST 100)
