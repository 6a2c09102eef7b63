target_sources(echomot_core PRIVATE boxes.c edges.c facts.c lookup.c mesh.c polygon.c regions.c soup.c sphere.c
               triangle.c)
add_subdirectory(repair)
add_subdirectory(io)
target_sources(echomot_core PRIVATE labels.c)
add_subdirectory(cad)
