echomot_unit_test(mesh_api RANKS 1 3)
echomot_unit_test(run RANKS 3)
echomot_unit_test(misuse RANKS 3)
