echomot_unit_test(mesh_api RANKS 1 3)
