target_sources(echomot_core PRIVATE clean.c curved.c degenerate.c linked.c nested.c orient.c refine.c repair.c subdivide.c
               weld.c)
