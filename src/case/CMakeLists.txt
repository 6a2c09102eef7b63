target_sources(echomot_core PRIVATE draft.c ini.c keys.c resolve.c table.c values.c write.c)
