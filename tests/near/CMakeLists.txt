echomot_unit_test(integrals)
echomot_unit_test(near RANKS 1 3)
echomot_unit_test(local RANKS 1 3)
