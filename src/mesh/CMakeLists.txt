target_sources(echomot_core PRIVATE edges.c facts.c mesh.c off.c orient.c ply.c read.c cursor.c soup.c sphere.c write.c)
