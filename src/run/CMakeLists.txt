target_sources(echomot_core PRIVATE attempt.c block.c checkpoint.c describe.c files.c inputs.c length.c loop.c
               planning.c progress.c resources.c restart.c result.c run.c signals.c stop.c)
