echomot_unit_test(integrals)
echomot_unit_test(near RANKS 1 3)
