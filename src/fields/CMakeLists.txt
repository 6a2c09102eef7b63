target_sources(echomot_core PRIVATE geometry.c radiation.c rcs.c retarded.c solution.c transient.c)
echomot_simd_sources(echomot_core kernels_simd.c)
