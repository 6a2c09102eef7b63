target_sources(echomot_core PRIVATE cost_model.c damping.c facing.c lags.c sheets.c memory.c method.c plan.c print.c record.c search.c sharing.c spectrum.c
               step.c work_counts.c)
