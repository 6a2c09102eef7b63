file(GLOB boxes boxes/*)
list(FILTER boxes EXCLUDE REGEX "\\.include$")

echomot_unit_test(formats ARGS ${boxes})
echomot_unit_test(regions)

foreach(reader any_mesh msh nastran obj off ply stl unv)
  echomot_fuzzer(${reader} ${boxes})
  target_sources(fuzz_${reader} PRIVATE fuzz.c)
  target_link_options(fuzz_${reader} PRIVATE LINKER:--wrap=em_text_read)
endforeach()
