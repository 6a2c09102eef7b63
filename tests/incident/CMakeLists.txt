echomot_unit_test(incident)
