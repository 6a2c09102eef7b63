echomot_unit_test(radiation)
echomot_unit_test(transient RANKS 1 3)
