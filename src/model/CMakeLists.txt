target_sources(echomot_core PRIVATE damping.c impedance.c mfie_weights.c rays.c surface.c thickness.c)
