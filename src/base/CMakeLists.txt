target_sources(echomot_core PRIVATE error.c log.c numbers.c pool.c text.c timers.c)
