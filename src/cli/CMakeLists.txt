add_executable(echomot_program case_input.c converge.c cross_section.c current.c far_field.c help.c main.c
               mesh_convert.c mesh_info.c mesh_input.c mesh_sphere.c message.c options.c pattern.c ports.c probe.c
               query.c rcs.c run.c runtime.c vtu.c)
target_link_libraries(echomot_program PRIVATE echomot m)
target_compile_definitions(echomot_program PRIVATE _GNU_SOURCE)
set_target_properties(echomot_program PROPERTIES OUTPUT_NAME echomot RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
