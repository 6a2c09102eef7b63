echomot_unit_test(plan)
echomot_unit_test(top_form)
echomot_unit_test(damping_needs)
