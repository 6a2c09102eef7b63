// The Gmsh script that loads a CAD model, unites its bodies, and reports on them as gmsh.h describes.
// gmsh.c sets em_script, em_occ, em_unite, em_trace, em_outline and em_unit before it, and the meshing follows it.
// No text of the user's is part of it: paths come from the environment.

General.AbortOnError = 4;
em_out = GetEnv("ECHOMOT_CAD_REPORT");
Printf("begin") > em_out;

If (em_script)
  Include GetEnv("ECHOMOT_CAD_MODEL");
  General.AbortOnError = 4;
Else
  SetFactory("OpenCASCADE");
  Geometry.OCCTargetUnit = ""; // millimetres; to name them fails for IGES
  Geometry.OCCImportLabels = 0;
  Merge GetEnv("ECHOMOT_CAD_MODEL");
EndIf
Mesh.MshFileVersion = 2.2;
Mesh.Binary = 0;
em_metre = 1 / (em_unit * Mesh.ScalingFactor);
em_faces() = Surface{:};
em_solids() = Volume{:};
If (#em_faces() == 0)
  Printf("empty") >> em_out;
  Exit;
EndIf
em_box() = BoundingBox Surface{em_faces()};
em_size = Sqrt((em_box(3) - em_box(0))^2 + (em_box(4) - em_box(1))^2 + (em_box(5) - em_box(2))^2);
Printf("loaded") >> em_out;

// Loose faces, as IGES has them, need not quite meet. Gmsh 4.8 sews only while it reads.
If (em_unite && !em_script && !em_outline && #em_solids() == 0 && #em_faces() > 1)
  em_tolerance = Geometry.Tolerance;
  Geometry.Tolerance = 1e-5 * em_size;
  Geometry.OCCSewFaces = 1;
  Recursive Delete {Surface{em_faces()};}
  Merge GetEnv("ECHOMOT_CAD_MODEL");
  Geometry.OCCSewFaces = 0;
  Geometry.Tolerance = em_tolerance;
  em_faces() = Surface{:};
EndIf

If (em_occ)
  SetFactory("OpenCASCADE");
EndIf

// What tells face em_f from others: em_m() is its area, and em_c() its centre.
Macro em_measure
  em_m() = Mass Surface{em_f};
  em_c() = CenterOfMass Surface{em_f};
Return

If (em_trace && !em_script)
  For em_i In {0 : #em_faces() - 1}
    em_f = em_faces(em_i);
    Call em_measure;
    em_b() = BoundingBox Surface{em_f};
    Printf("outline %.0f %.15g %.15g %.15g %.15g %.15g %.15g %.15g %.15g %.15g %.15g", em_f, Sqrt(Fabs(em_m(0))),
           em_c(0), em_c(1), em_c(2), em_b(0), em_b(1), em_b(2), em_b(3), em_b(4), em_b(5)) >> em_out;
  EndFor
EndIf
If (em_outline)
  Printf("done") >> em_out;
  Exit;
EndIf

// A script's physical groups. Those of volumes pass to their faces. An empty mesh file gives their names.
If (em_trace && em_script)
  em_trace = 0;
  For em_d In {2 : 3}
    If (em_d == 2)
      em_groups() = Physical Surface{:};
    Else
      em_groups() = Physical Volume{:};
    EndIf
    For em_i In {0 : #em_groups() - 1}
      em_g = em_groups(em_i);
      If (em_d == 2)
        em_list() = Physical Surface{em_g};
      Else
        em_list() = Boundary{Volume{Physical Volume{em_g}};};
      EndIf
      For em_j In {0 : #em_list() - 1}
        Printf("member %.0f %.0f %.0f", Fabs(em_list(em_j)), em_d, Fabs(em_g)) >> em_out;
      EndFor
      em_trace = 1;
    EndFor
  EndFor
  Save StrCat(em_out, ".names.msh");
EndIf
Delete Physicals;

em_sheets() = em_faces();
If (#em_solids() > 0)
  em_sheets() -= Abs(Boundary{Volume{em_solids()};});
EndIf
em_cut = em_unite && #em_solids() + #em_sheets() > 1;
em_kept() = em_faces();

// Cuts all bodies where they meet. That renumbers faces, so copies stand for the old ones while they are traced.
If (em_cut)
  em_copies() = {};
  If (em_trace)
    For em_i In {0 : #em_faces() - 1}
      em_f = em_faces(em_i);
      Call em_measure;
      em_was({4 * em_i : 4 * em_i + 3}) = {em_m(0), em_c(0), em_c(1), em_c(2)};
    EndFor
    em_copies() = Duplicata{Surface{em_faces()};};
  EndIf
  BooleanFragments{Volume{em_solids()}; Surface{em_sheets()}; Delete;}{}
  em_kept() = Surface{:};
  em_kept() -= em_copies();
  em_solids() = Volume{:};
EndIf
em_all() = em_kept();

// A face between two solids goes, and so does the part of a sheet that lies within one.
If (#em_solids() > 0)
  em_sheets() = em_all();
  em_sheets() -= Abs(Boundary{Volume{em_solids()};});
  em_kept() = Abs(CombinedBoundary{Volume{em_solids()};});
  For em_i In {0 : #em_sheets() - 1}
    em_list() = {};
    If (em_cut)
      em_list() = Duplicata{Surface{em_sheets(em_i)};};
      em_list() = BooleanIntersection{Surface{em_list(0)}; Delete;}{Volume{em_solids()};};
    EndIf
    If (#em_list() == 0)
      em_kept() += em_sheets(em_i);
    EndIf
  EndFor
EndIf
Printf("hidden %.0f", #em_all() - #em_kept()) >> em_out;

If (em_trace)
  For em_i In {0 : #em_faces() - 1}
    em_f = em_faces(em_i);
    em_same = !em_cut;
    If (em_cut && Find(em_f, em_all()))
      Call em_measure;
      em_same = Fabs(em_m(0) - em_was(4 * em_i)) <= 1e-9 * Fabs(em_m(0));
      For em_j In {0 : 2}
        em_same = em_same && Fabs(em_c(em_j) - em_was(4 * em_i + 1 + em_j)) <= 1e-9 * em_size;
      EndFor
    EndIf
    If (em_same)
      Printf("part %.0f %.0f", em_f, em_f) >> em_out;
    Else
      em_b() = BoundingBox Surface{em_copies(em_i)};
      For em_j In {0 : #em_kept() - 1}
        // A part's centre lies in the box of the whole.
        If (!Exists(em_x~{em_j}))
          em_c() = CenterOfMass Surface{em_kept(em_j)};
          em_x~{em_j} = em_c(0);
          em_y~{em_j} = em_c(1);
          em_z~{em_j} = em_c(2);
        EndIf
        If (Max(Max(Max(em_b(0) - em_x~{em_j}, em_x~{em_j} - em_b(3)), Max(em_b(1) - em_y~{em_j}, em_y~{em_j} - em_b(4))),
                Max(em_b(2) - em_z~{em_j}, em_z~{em_j} - em_b(5))) <= 1e-5 * em_size)
          em_list() = Duplicata{Surface{em_kept(em_j), em_copies(em_i)};};
          em_list() = BooleanIntersection{Surface{em_list(0)}; Delete;}{Surface{em_list(1)}; Delete;};
          If (#em_list() > 0)
            Printf("part %.0f %.0f", em_kept(em_j), em_f) >> em_out;
          EndIf
        EndIf
      EndFor
    EndIf
  EndFor
EndIf

// Each face becomes a physical group with its own number, so that the mesh file tells them apart.
em_area = em_occ ? 0 : em_size^2 / 10;
For em_i In {0 : #em_kept() - 1}
  em_m() = {0};
  If (em_occ)
    em_m() = Mass Surface{em_kept(em_i)};
  EndIf
  em_area += Fabs(em_m(0));
  Printf("face %.0f %.15g", em_kept(em_i), Fabs(em_m(0)) / em_metre^2) >> em_out;
EndFor
For em_i In {0 : #em_kept() - 1}
  Physical Surface(em_kept(em_i)) = {em_kept(em_i)};
EndFor
Mesh.MeshOnlyVisible = 1;
Hide {:}
Recursive Show {Surface{em_kept()};}
Printf("ready %.15g", em_area / em_metre^2) >> em_out;

// What a script says of sizes holds where it is finer; of anything else, not at all.
Mesh.MeshSizeFactor = Min(Mesh.MeshSizeFactor, 1);
Mesh.RecombineAll = 0;
Mesh.SubdivisionAlgorithm = 0;
Mesh.SecondOrderLinear = 0;
Mesh.HighOrderOptimize = 0;
Mesh.LcIntegrationPrecision = 1e-4;
Mesh.SaveAll = 0;
Mesh.Binary = 1;
