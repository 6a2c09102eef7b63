# The package's tests share one process, since importing xarray and Matplotlib takes longer than most of them.
# Python cannot load a sanitized library.
if(ECHOMOT_PYTHON AND NOT ECHOMOT_SANITIZE AND NOT ECHOMOT_FUZZ)
  add_test(NAME python COMMAND ${ECHOMOT_PYTHON} -m unittest discover -v -s ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment ${ECHOMOT_TEST_ENVIRONMENT} OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
      PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT "${environment}" LABELS unit TIMEOUT 600)
endif()
