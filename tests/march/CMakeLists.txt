echomot_unit_test(watch)
echomot_unit_test(march RANKS 3)
