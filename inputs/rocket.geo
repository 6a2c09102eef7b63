// The tutorial's body, in millimetres: a cylinder with a blunt cone towards +x and two fins.
SetFactory("OpenCASCADE");
Cylinder(1) = {-100, 0, 0, 130, 0, 0, 25};
Cone(2) = {30, 0, 0, 70, 0, 0, 25, 4};
Box(3) = {-90, -2.5, -50, 40, 5, 100};
BooleanUnion{ Volume{1}; Delete; }{ Volume{2, 3}; Delete; }
