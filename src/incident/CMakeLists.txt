target_sources(echomot_core PRIVATE incident.c spectrum.c waveform.c)
