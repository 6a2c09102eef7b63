target_sources(echomot_core PRIVATE fill.c integrals.c near.c panel.c sweep.c)
echomot_simd_sources(echomot_core integrals_simd.c panel_simd.c product_simd.c sweep_simd.c)
