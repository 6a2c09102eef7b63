target_sources(echomot_core PRIVATE progress.c report.c resources.c session.c stop.c watch.c)
target_sources(echomot_core PRIVATE march.c run.c run_checkpoint.c run_files.c run_setup.c)
target_sources(echomot_core PRIVATE ilu.c plan.c plan_census.c plan_forecast.c plan_print.c plan_search.c solve.c tester.c z1.c)
echomot_simd_sources(echomot_core sparse_simd.c)
