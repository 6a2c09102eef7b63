# Measures the machine's limits for kernels.py. It is not installed.
add_executable(echomot_machine machine.c ${PROJECT_SOURCE_DIR}/src/base/cpu.c)
echomot_simd_sources(echomot_machine machine_simd.c)
target_include_directories(echomot_machine PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(echomot_machine PRIVATE OpenMP::OpenMP_C)
set_target_properties(echomot_machine PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Gives the models' regressors to refit.py. It is not installed either.
add_executable(echomot_regressors regressors.c)
target_link_libraries(echomot_regressors PRIVATE echomot_core)
set_target_properties(echomot_regressors PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
