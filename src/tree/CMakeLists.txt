target_sources(echomot_core PRIVATE curve.c halo.c octree.c partition.c rows.c)
