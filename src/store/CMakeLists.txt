target_sources(echomot_core PRIVATE checkpoint.c disk.c h5.c identity.c output.c recorder.c result.c summary.c
               thinning.c xdmf.c)
