// An eighth of the hollow sphere between the radii 0.25 and 10: 21 graded shells of 66 nodes.
DefineConstant[layers = 20, divisions = 10];
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMin = 100; // No nodes but those placed here.

Point(1) = {0, 0, 0};
For k In {0:layers}
  r = 0.25*40^(k/layers);
  n = 10*(k + 1);
  Point(n) = {r, 0, 0};
  Point(n + 1) = {0, r, 0};
  Point(n + 2) = {0, 0, r};
  For i In {0:2}
    Circle(n + i) = {n + i, 1, n + (i + 1)%3};
  EndFor
  Transfinite Curve{n:n + 2} = divisions + 1;
  Curve Loop(n) = {n:n + 2};
  Surface(n) = {n} In Sphere {1};
  For i In {1:divisions - 2}
    For j In {1:divisions - 1 - i}
      a = Sin(Pi/2*i/divisions);
      b = Sin(Pi/2*j/divisions);
      c = Sin(Pi/2*(divisions - i - j)/divisions);
      s = r/Sqrt(a^2 + b^2 + c^2);
      p = 1000 + (k*divisions + i)*divisions + j;
      Point(p) = {s*a, s*b, s*c};
      Point{p} In Surface{n};
    EndFor
  EndFor

  If (k > 0)
    For i In {0:2}
      Line(n + 3 + i) = {n - 10 + i, n + i};
    EndFor
    Transfinite Curve{n + 3:n + 5} = 2;
    For i In {0:2}
      Curve Loop(n + 1 + i) = {n + 3 + i, n + i, -(n + 3 + (i + 1)%3), -(n - 10 + i)};
      Plane Surface(n + 1 + i) = {n + 1 + i};
      Transfinite Surface{n + 1 + i};
    EndFor
    Surface Loop(k) = {n - 10, n:n + 3};
    Volume(k) = {k};
  EndIf
EndFor

Physical Surface("inner") = {10};
Physical Surface("outer") = {n};
Physical Surface("surface") = {21:n + 1:10};
Physical Surface("x0") = {22:n + 2:10};
Physical Surface("y0") = {23:n + 3:10};
Physical Volume("body") = {1:layers};
