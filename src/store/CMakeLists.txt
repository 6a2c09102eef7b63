target_sources(echomot_core PRIVATE body.c checkpoint.c cost.c disk.c h5/file.c h5/h5.c h5/shares.c identity.c
               output.c recorder.c result.c summary.c thinning.c xdmf.c)
