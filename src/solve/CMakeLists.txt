target_sources(echomot_core PRIVATE ilu.c petsc_options.c petsc_paths.c petsc_session.c petsc_status.c
               schwarz.c solve.c sparse.c z1.c)
echomot_simd_sources(echomot_core sparse_simd.c)
