target_sources(echomot_core PRIVATE cpu.c error.c log.c numbers.c path.c pool.c quadrature.c sort.c system.c
               text.c timers.c ranks/deadline.c ranks/group.c ranks/replica.c)
