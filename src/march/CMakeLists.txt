target_sources(echomot_core PRIVATE ilu.c march.c petsc_session.c petsc_status.c plan.c plan_census.c
               plan_forecast.c plan_memory.c plan_method.c plan_print.c plan_record.c plan_search.c
               plan_spectrum.c plan_step.c progress.c resources.c run.c run_checkpoint.c run_files.c
               run_plan.c run_setup.c run_stop.c schwarz.c signals.c solve.c tester.c watch.c z1.c)
echomot_simd_sources(echomot_core csr_simd.c)
