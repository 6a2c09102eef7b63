target_sources(echomot_core PRIVATE library.c mesh.c)
