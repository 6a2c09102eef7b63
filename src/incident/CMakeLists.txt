target_sources(echomot_core PRIVATE bearing.c incident.c spectrum.c sweep.c waveform.c)
