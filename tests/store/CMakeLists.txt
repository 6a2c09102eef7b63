echomot_unit_test(result RANKS 1 3)
