// An eighth of the hollow sphere between the radii 0.25 and 10: 21 graded shells of 66 nodes.
DefineConstant[layers = 20, divisions = 10];

// No nodes but those placed here.
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMin = 100;
Mesh.Algorithm3D = 10;
Mesh.OptimizeThreshold = 0.05;

Point(1) = {0, 0, 0};
For k In {0:1}
  r = 0.25*40^k;
  n = 10*(k + 1);
  Point(n) = {r, 0, 0};
  Point(n + 1) = {0, r, 0};
  Point(n + 2) = {0, 0, r};
  For i In {0:2}
    Circle(n + i) = {n + i, 1, n + (i + 1)%3};
  EndFor
  Curve Loop(n) = {n:n + 2};
  Surface(n) = {n} In Sphere {1};
EndFor
For i In {0:2}
  Line(1 + i) = {10 + i, 20 + i};
EndFor
For i In {0:2}
  Curve Loop(1 + i) = {1 + i, 20 + i, -(1 + (i + 1)%3), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Surface Loop(1) = {1:3, 10, 20};
Volume(1) = {1};
Transfinite Curve{10:12, 20:22} = divisions + 1;
Transfinite Curve{1:3} = layers + 1 Using Progression 40^(1/layers);

// Each shell is a triangular lattice. The curves have their nodes already.
For k In {0:layers}
  For i In {0:divisions}
    For j In {0:divisions - i}
      l = divisions - i - j;
      on_planes = (i == 0) + (j == 0) + (l == 0);
      on_sphere = k == 0 || k == layers;
      If (on_planes + on_sphere < 2)
        // Odd shells turn a little, since nodes on common rays would make flat tetrahedra.
        turn = on_planes ? 0 : 0.1*(k%2);
        a = Sin(Pi/2*(i + turn)/divisions);
        b = Sin(Pi/2*(j - turn)/divisions);
        c = Sin(Pi/2*(l + 1.5*turn)/divisions);
        s = 0.25*40^(k/layers)/Sqrt(a^2 + b^2 + c^2);
        p = newp;
        Point(p) = {s*a, s*b, s*c};
        If (on_sphere)
          Point{p} In Surface{k == 0 ? 10 : 20};
        ElseIf (on_planes)
          Point{p} In Surface{l == 0 ? 1 : (i == 0 ? 2 : 3)};
        Else
          Point{p} In Volume{1};
        EndIf
      EndIf
    EndFor
  EndFor
EndFor

Physical Surface("surface") = {1};
Physical Surface("x0") = {2};
Physical Surface("y0") = {3};
Physical Surface("inner") = {10};
Physical Surface("outer") = {20};
Physical Volume("body") = {1};
