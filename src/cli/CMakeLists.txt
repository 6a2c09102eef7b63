add_executable(echomot_program main.c mesh.c options.c)
target_link_libraries(echomot_program PRIVATE echomot m)
target_compile_definitions(echomot_program PRIVATE _GNU_SOURCE)
set_target_properties(echomot_program PROPERTIES OUTPUT_NAME echomot RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
