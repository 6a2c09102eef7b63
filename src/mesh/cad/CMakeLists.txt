target_sources(echomot_core PRIVATE cad.c faces.c gmsh.c sizes.c step.c)

# The library carries model.geo as a list of bytes.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS model.geo)
file(READ model.geo script HEX)
string(REGEX REPLACE "(..)" "0x\\1," script "${script}")
file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/model.inc CONTENT "${script}\n")
target_include_directories(echomot_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
