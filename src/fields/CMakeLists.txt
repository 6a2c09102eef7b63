target_sources(echomot_core PRIVATE band.c circular.c current.c geometry.c low_frequency.c radiation.c retarded.c
               series.c solution.c transient.c waves.c phasors/currents.c phasors/far_field.c phasors/ports.c
               phasors/power.c phasors/probes.c phasors/rcs.c phasors/touchstone.c)
echomot_simd_sources(echomot_core kernels_simd.c)
