target_sources(echomot_core PRIVATE case.c checks.c library.c mesh.c result.c run.c)
