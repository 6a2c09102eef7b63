target_sources(echomot_core PRIVATE body.c checkpoint.c cost.c disk.c h5.c h5_file.c h5_shares.c identity.c output.c
               recorder.c result.c summary.c thinning.c xdmf.c)
