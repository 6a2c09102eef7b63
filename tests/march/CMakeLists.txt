echomot_unit_test(watch)
