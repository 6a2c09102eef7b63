target_sources(echomot_core PRIVATE library.c mesh.c)
target_sources(echomot_core PRIVATE case.c)
target_sources(echomot_core PRIVATE result.c)
target_sources(echomot_core PRIVATE run.c)
