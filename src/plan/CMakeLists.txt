target_sources(echomot_core PRIVATE damping.c facing.c lags.c method.c plan.c print.c record.c search.c sheets.c
               spectrum.c step.c cost/cost_model.c cost/memory.c cost/sharing.c cost/work_counts.c)
