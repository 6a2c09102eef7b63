# find_package(echomot) gives the target echomot::echomot. The project must enable the C language.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS C)
include(${CMAKE_CURRENT_LIST_DIR}/echomot-targets.cmake)
