// A skew quadrilateral and a triangle with straight sides, so each node's place follows from the corners.
// gmsh -2 pair.geo -order 5 -format msh41 -bin -o pair_5_v41_binary.msh
// gmsh -2 pair.geo -order 6 -format msh22 -bin -o pair_6_v22_binary.msh
// gmsh -2 pair.geo -order 4 -format msh41 -save_parametric -setnumber incomplete 1 -o pair_4_incomplete.msh
DefineConstant[incomplete = 0];
Point(1) = {0, 0, 0};
Point(2) = {2, 0, 0};
Point(3) = {3, 2, 0};
Point(4) = {0, 1, 0};
Point(5) = {4, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Line(5) = {2, 5};
Line(6) = {5, 3};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Curve Loop(2) = {5, 6, -2};
Plane Surface(2) = {2};
Transfinite Curve{1:6} = 2;
Transfinite Surface{1, 2};
Recombine Surface{1};

Physical Point("tip") = {5};
Physical Curve("base") = {1, -5};
Physical Surface("both") = {1, 2};
Physical Surface(9) = {2};

Mesh.SecondOrderLinear = 1;
Mesh.SecondOrderIncomplete = incomplete;
