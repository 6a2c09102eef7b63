echomot_unit_test(plan)
