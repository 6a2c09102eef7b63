echomot_unit_test(repair SOURCES shapes.c)
echomot_unit_test(curved SOURCES shapes.c)
echomot_unit_test(refine SOURCES shapes.c)
