echomot_unit_test(thickness)
echomot_unit_test(damping)
echomot_unit_test(loads)
