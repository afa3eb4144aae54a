// A 2 x 1 strip: triangles in "steel" (x < 1) and quadrilaterals in "copper" (x > 1).
// gmsh -2 two_materials.geo
size = 0.34;
Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {2, 0, 0, size};
Point(4) = {2, 1, 0, size};
Point(5) = {1, 1, 0, size};
Point(6) = {0, 1, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};
Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(2) = {2};
Transfinite Curve{2, 3, 4, 7} = 4;
Transfinite Surface{2};
Recombine Surface{2};

Physical Point("origin") = {1};
Physical Curve("bottom") = {1, 2};
Physical Curve("right") = {3};
Physical Curve("top") = {4, 5};
Physical Curve("left") = {6};
Physical Surface("steel") = {1};
Physical Surface("copper") = {2};

Mesh.MshFileVersion = 2.2;
