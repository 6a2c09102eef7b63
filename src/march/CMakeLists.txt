target_sources(echomot_core PRIVATE progress.c report.c resources.c session.c stop.c watch.c)
if(EXISTS ${PROJECT_SOURCE_DIR}/src/march/march.c)
  target_sources(echomot_core PRIVATE march.c run.c run_checkpoint.c run_files.c run_setup.c ../api/run.c)
endif()
