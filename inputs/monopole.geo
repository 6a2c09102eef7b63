// A monopole on a platform, in metres: a strip 75 mm tall and 6 mm wide, near one end of a plate.
SetFactory("OpenCASCADE");
Rectangle(1) = {-0.05, -0.06, 0, 0.2, 0.12};
Rectangle(2) = {-0.003, 0, 0, 0.006, 0.075};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{2}; }
BooleanFragments{ Surface{1, 2}; Delete; }{} // the two then share the edge at the strip's foot
Physical Surface("platform") = {1};
Physical Surface("whip") = {2};
