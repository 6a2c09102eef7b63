target_sources(echomot_core PRIVATE body.c cuts.c damping.c gaps.c ground.c impedance.c loads.c
               mfie_weights.c rays.c surface.c thickness.c walls.c)
