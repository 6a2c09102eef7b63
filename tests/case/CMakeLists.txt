echomot_unit_test(case RANKS 1)
echomot_fuzzer(case seeds/dipole.ini seeds/samples.ini seeds/sin2.ini seeds/sweep.ini)
echomot_fuzzer(table seeds/pulse.csv)
echomot_unit_test(reference ARGS ${PROJECT_SOURCE_DIR}/doc/cases.md)
