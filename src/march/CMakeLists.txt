target_sources(echomot_core PRIVATE ilu.c march.c plan.c plan_census.c plan_forecast.c plan_print.c
               plan_search.c progress.c resources.c run.c run_checkpoint.c run_files.c run_setup.c session.c
               solve.c stop.c tester.c watch.c z1.c)
echomot_simd_sources(echomot_core sparse_simd.c)
