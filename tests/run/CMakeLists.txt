echomot_unit_test(start_again RANKS 2)
