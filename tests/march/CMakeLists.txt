echomot_unit_test(monitor)
echomot_unit_test(march RANKS 3)
