target_sources(echomot_core PRIVATE far.c interpolant.c leaves.c link.c m2l.c orders.c scheme.c spectra.c
               stage.c top.c top_grid.c)
echomot_simd_sources(echomot_core multiply_simd.c products_simd.c)
