// An octant of the unit ball.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2};
Mesh.MeshSizeMax = 0.18;
e = 1e-3;
planes() = Surface In BoundingBox{-e, -e, -e, e, 2, 2};
planes() += Surface In BoundingBox{-e, -e, -e, 2, e, 2};
planes() += Surface In BoundingBox{-e, -e, -e, 2, 2, e};
surface() = Surface{:};
surface() -= planes();
Physical Volume("ball") = {1};
Physical Surface("planes") = planes();
Physical Surface("surface") = surface();
