target_sources(echomot_core PRIVATE attempt.c block.c checkpoint.c describe.c files.c growth.c inputs.c length.c loop.c
               planning.c restart.c result.c run.c stop.c)
target_sources(echomot_core PRIVATE host/cgroup.c host/progress.c host/resources.c host/signals.c)
