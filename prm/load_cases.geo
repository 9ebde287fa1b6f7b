// A bar that hangs from y = 0, in an upper and a lower half.
h = 0.25;
Point(1) = {0, 0, 0, h}; Point(2) = {0, -2, 0, h}; Point(3) = {0, -4, 0, h};
Point(4) = {1, -4, 0, h}; Point(5) = {1, -2, 0, h}; Point(6) = {1, 0, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Physical Surface("upper") = {1}; Physical Surface("lower") = {2};
Physical Curve("wall") = {6}; Physical Curve("tip") = {3};
