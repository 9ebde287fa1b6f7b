// A quarter of a roller, or of a ball about the y axis, of the radius 10. It touches a block at the origin.
Geometry.AutoCoherence = 0;
fine = 0.04;
Point(1) = {0, 0, 0, fine};
Point(2) = {0, 10, 0, 2};
Point(3) = {10, 10, 0, 2};
Circle(1) = {1, 2, 3};
Line(2) = {3, 2};
Line(3) = {2, 1};
Curve Loop(1) = {1:3};
Plane Surface(1) = {1};

Point(11) = {0, 0, 0, 1.3*fine};
Point(12) = {0, -20, 0, 4};
Point(13) = {20, -20, 0, 4};
Point(14) = {20, 0, 0, 4};
For i In {1:4}
  Line(10 + i) = {10 + i, 11 + i%4};
EndFor
Curve Loop(2) = {11:14};
Plane Surface(2) = {2};

Physical Surface("roller") = {1};
Physical Surface("block") = {2};
Physical Curve("top") = {2};
Physical Curve("middle") = {3, 11};
Physical Curve("base") = {12};
