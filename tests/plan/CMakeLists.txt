echomot_unit_test(plan)
echomot_unit_test(top_form)
