target_sources(echomot_core PRIVATE boxes.c buried.c card.c clean.c cursor.c edges.c elements.c facts.c flat.c
               linked.c lookup.c mesh.c msh.c nastran.c obj.c off.c orient.c ply.c polygon.c read.c refine.c
               skin.c soup.c sphere.c stl.c triangle.c unv.c weld.c write.c)
