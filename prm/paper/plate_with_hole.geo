// A quarter of an 8 x 8 plate with a hole of radius 1: 21 graded rings of 25 nodes.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {4, 0, 0};
Point(4) = {4, 4, 0};
Point(5) = {0, 4, 0};
Point(6) = {0, 1, 0};
Point(7) = {Sqrt(0.5), Sqrt(0.5), 0};

Line(1) = {2, 3};
Line(2) = {7, 4};
Line(3) = {6, 5};
Line(4) = {3, 4};
Line(5) = {5, 4};
Circle(6) = {2, 1, 7};
Circle(7) = {6, 1, 7};
Curve Loop(1) = {1, 4, -2, -6};
Curve Loop(2) = {2, -5, -3, 7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Transfinite Curve{1:3} = 21 Using Progression 1.1;
Transfinite Curve{4:7} = 13;
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Curve("bottom") = {1};
Physical Curve("left") = {3};
Physical Curve("right") = {4};
Physical Curve("top") = {5};
Physical Curve("hole") = {6, 7};
Physical Surface("body") = {1, 2};
