target_sources(echomot_core PRIVATE attempt.c block.c describe.c growth.c inputs.c length.c loop.c planning.c
               run.c stop.c files/checkpoint.c files/claim.c files/replaced.c files/restart.c files/result.c
               host/cgroup.c host/progress.c host/resources.c host/signals.c)
