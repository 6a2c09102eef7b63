target_sources(echomot_core PRIVATE cpu.c error.c log.c numbers.c pool.c quadrature.c text.c timers.c)
