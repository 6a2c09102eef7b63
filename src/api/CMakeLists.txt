target_sources(echomot_core PRIVATE case.c change.c checks.c convergence.c library.c mesh.c result.c run.c)
