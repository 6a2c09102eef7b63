# What `cmake --install` and `cpack` deliver. The installed tree may be moved as a whole.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/echomot)

# The program finds its library beside it, and the library finds those of a site's modules without them.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET echomot_program APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(echomot echomot_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS echomot_program)
install(TARGETS echomot EXPORT echomot INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/echomot.h TYPE INCLUDE)
install(FILES doc/echomot.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md CONTRIBUTING.md LICENSE CITATION.cff TYPE DOC OPTIONAL)
install(FILES tools/packaging/copyright TYPE DOC)
install(DIRECTORY doc TYPE DOC PATTERN echomot.1 EXCLUDE)
install(DIRECTORY inputs jobscripts DESTINATION ${CMAKE_INSTALL_DATADIR}/echomot OPTIONAL USE_SOURCE_PERMISSIONS
        PATTERN "*.h5" EXCLUDE)
install(DIRECTORY tools DESTINATION ${CMAKE_INSTALL_DATADIR}/echomot USE_SOURCE_PERMISSIONS
        FILES_MATCHING PATTERN "*.py" PATTERN packaging EXCLUDE PATTERN validation EXCLUDE PATTERN __pycache__ EXCLUDE
        PATTERN kernels.py EXCLUDE # it needs a program that only the build folder has
        REGEX "/tools/plot[.]py$" EXCLUDE)

# The Python package. Its bridge finds the library under the prefix, or inside the package as a wheel has it.
set(ECHOMOT_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING "Where the Python package goes, under the prefix")
get_filename_component(python_dir ${ECHOMOT_INSTALL_PYTHONDIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH package_to_lib ${python_dir}/echomot ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(echomot_bridge PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON
                      INSTALL_RPATH "$ORIGIN/${CMAKE_INSTALL_LIBDIR};$ORIGIN/${package_to_lib}")
install(TARGETS echomot_bridge DESTINATION ${ECHOMOT_INSTALL_PYTHONDIR}/echomot)
install(DIRECTORY src/python/echomot DESTINATION ${ECHOMOT_INSTALL_PYTHONDIR} PATTERN __pycache__ EXCLUDE)
foreach(command ${CMAKE_INSTALL_BINDIR}/echomot-plot ${CMAKE_INSTALL_DATADIR}/echomot/tools/plot.py)
  get_filename_component(folder ${command} DIRECTORY)
  get_filename_component(name ${command} NAME)
  get_filename_component(full_folder ${folder} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH to_package ${full_folder} ${python_dir})
  echomot_plot_command(${PROJECT_BINARY_DIR}/to_install/${name} ${to_package})
  install(PROGRAMS ${PROJECT_BINARY_DIR}/to_install/${name} DESTINATION ${folder})
endforeach()

install(EXPORT echomot NAMESPACE echomot:: FILE echomot-targets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(echomot-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/packaging/echomot-config.cmake ${PROJECT_BINARY_DIR}/echomot-config-version.cmake
        DESTINATION ${package_dir})

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_cflags)
list(JOIN mpi_cflags " " mpi_cflags)
list(JOIN MPI_C_LIBRARIES " " mpi_libs)
configure_file(tools/packaging/echomot.pc.in echomot.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/echomot.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "the echomot authors")
set(CPACK_PACKAGE_DESCRIPTION "A time-domain boundary element solver with a fast multipole method, on MPI and
OpenMP. It gives surface currents, fields and broadband radar cross sections.
This package holds the program, the C library, the Python package and the manual.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS mpi-default-bin)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gmsh, mpi-default-dev, python3-h5py, python3-matplotlib, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-meshio, python3-mpi4py, python3-scikit-rf")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
include(CPack)
