target_sources(echomot_core PRIVATE current.c geometry.c low_frequency.c radiation.c rcs.c retarded.c series.c solution.c
               transient.c waves.c)
echomot_simd_sources(echomot_core kernels_simd.c)
