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
file(GLOB modules RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.py)
foreach(module ${modules})
  string(REGEX REPLACE "^test_(.*)[.]py$" "system_\\1" name ${module})
  add_test(NAME ${name} COMMAND ${ECHOMOT_PYTHON} -m unittest discover -v -s ${CMAKE_CURRENT_SOURCE_DIR} -p ${module})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS system TIMEOUT 900)
endforeach()
