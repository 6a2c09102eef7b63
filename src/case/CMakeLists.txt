target_sources(echomot_core PRIVATE draft.c keys.c read.c resolve.c table.c values.c write.c)
