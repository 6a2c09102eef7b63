echomot_unit_test(text)
echomot_fuzzer(text seeds/numbers.txt seeds/utf16.txt)
echomot_unit_test(quadrature)
echomot_unit_test(replica RANKS 1 3)
