target_sources(echomot_core PRIVATE error.c log.c pool.c timers.c)
