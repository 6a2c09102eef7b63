echomot_unit_test(csr)
echomot_unit_test(ilu)
echomot_unit_test(schwarz RANKS 1 3)
