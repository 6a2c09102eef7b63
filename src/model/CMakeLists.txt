target_sources(echomot_core PRIVATE surface.c thickness.c)
