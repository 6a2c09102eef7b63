echomot_unit_test(sparse)
echomot_unit_test(ilu)
echomot_unit_test(schwarz RANKS 1 3)
