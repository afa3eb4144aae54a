// A quarter of a 10 x 10 plate with a central hole of radius 1, in curved 6-node triangles.
// gmsh -2 plate_with_hole.geo
Point(1) = {0, 0, 0, 1};
Point(2) = {1, 0, 0, 0.25};
Point(3) = {5, 0, 0, 1.25};
Point(4) = {5, 5, 0, 1.25};
Point(5) = {0, 5, 0, 1.25};
Point(6) = {0, 1, 0, 0.25};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Curve("hole") = {5};
Physical Surface("plate") = {1};

Mesh.ElementOrder = 2;
Mesh.MshFileVersion = 4.1;
