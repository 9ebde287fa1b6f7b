// An eighth of a ball of the radius 10, and a quarter of a block. They touch at the origin.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 10, 10, -Pi/2, 0, Pi/2};
Box(2) = {0, 0, -20, 20, 20, 20};
Field[1] = MathEval;
Field[1].F = "0.12 + 0.45*Max(0, Sqrt(x^2 + y^2 + z^2) - 0.5)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Physical Volume("ball") = {1};
Physical Volume("block") = {2};
