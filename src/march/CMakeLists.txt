target_sources(echomot_core PRIVATE excitation.c march.c monitor.c norm.c scatter.c settling.c)
