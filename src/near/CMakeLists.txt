target_sources(echomot_core PRIVATE bands.c fill.c integrals.c local/dampers.c local/loads.c local/matrix.c
               near.c pack.c packer.c sweep.c z1_rows.c)
echomot_simd_sources(echomot_core integrals_simd.c local/taps_simd.c
                     packer_simd.c panel_simd.c product_simd.c sweep_simd.c)
