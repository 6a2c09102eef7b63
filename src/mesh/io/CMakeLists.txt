target_sources(echomot_core PRIVATE cursor.c load.c midside.c msh.c nastran.c nastran_card.c obj.c off.c ply.c put.c
               read.c reader.c skin.c stl.c triangulate.c unv.c write.c)
