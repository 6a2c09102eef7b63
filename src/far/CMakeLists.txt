target_sources(echomot_core PRIVATE far.c interpolant.c leaf_matrices.c leaves.c locals.c m2l.c m2m_l2l.c
               offsets.c orders.c scheme.c stage.c transform.c)
echomot_simd_sources(echomot_core multiply_simd.c products_simd.c top/columns_simd.c top/planes_simd.c top/kernels_simd.c)
target_sources(echomot_core PRIVATE top/bundles.c top/columns.c top/grid.c top/harmonic.c top/harmonic_kernel.c
               top/lag_classes.c top/lean.c top/nodes.c top/sheets.c top/spectrum.c top/top.c)
