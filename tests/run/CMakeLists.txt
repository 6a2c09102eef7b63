echomot_unit_test(start_again RANKS 2)
echomot_unit_test(cgroup RANKS 1 3)
