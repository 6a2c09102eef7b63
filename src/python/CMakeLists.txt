# The package calls libechomot through ctypes, so it needs no Python to build and serves every version.
add_library(echomot_bridge MODULE bridge.c)
target_link_libraries(echomot_bridge PRIVATE echomot)
target_compile_definitions(echomot_bridge PRIVATE _GNU_SOURCE)
target_link_options(echomot_bridge PRIVATE LINKER:--no-as-needed) # Python finds libechomot through it
set(package ${PROJECT_BINARY_DIR}/python/echomot)
set_target_properties(echomot_bridge PROPERTIES OUTPUT_NAME bridge LIBRARY_OUTPUT_DIRECTORY ${package})
add_dependencies(echomot_program echomot_bridge)

# With links to the sources beside the bridge, PYTHONPATH=build/python imports the package.
file(MAKE_DIRECTORY ${package})
file(GLOB sources CONFIGURE_DEPENDS echomot/*.py echomot/py.typed echomot/plots)
foreach(source ${sources})
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()

# echomot_plot_command(<file> <path>) writes the plotting command, with the package's folder relative to its own.
function(echomot_plot_command file path_to_package)
  configure_file(${PROJECT_SOURCE_DIR}/src/python/echomot-plot.in ${file} @ONLY)
endfunction()
echomot_plot_command(${PROJECT_BINARY_DIR}/echomot-plot python)
