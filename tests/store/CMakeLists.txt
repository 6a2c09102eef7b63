echomot_unit_test(result RANKS 1 3)
echomot_unit_test(versions ARGS ${CMAKE_CURRENT_SOURCE_DIR}/fixtures/version1.h5
                                ${CMAKE_CURRENT_SOURCE_DIR}/fixtures/version1.checkpoint.h5)
echomot_unit_test(shares RANKS 1 5)
