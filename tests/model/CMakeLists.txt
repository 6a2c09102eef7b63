echomot_unit_test(thickness)
echomot_unit_test(damping)
