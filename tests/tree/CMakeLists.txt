echomot_unit_test(tree)
echomot_unit_test(halo RANKS 1 4)
