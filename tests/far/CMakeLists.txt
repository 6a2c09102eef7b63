echomot_unit_test(interpolant)
echomot_unit_test(kernels)
echomot_unit_test(lean_top RANKS 1 3)
echomot_unit_test(operators RANKS 1 3)
