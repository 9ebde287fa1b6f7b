// One bolt's share of a ring flange, as in the tower of a wind turbine. flange.step has these three solids.
SetFactory("OpenCASCADE");
For side In {0:1}
  up = 2*side - 1;
  Box(10) = {0, -40, 0, 130, 80, 40*up};
  Box(11) = {0, -40, 40*up, 20, 80, 120*up};
  Cylinder(12) = {65, 0, -50, 0, 0, 100, 13};
  BooleanUnion(13) = {Volume{10}; Delete;}{Volume{11}; Delete;};
  BooleanDifference(1 + side) = {Volume{13}; Delete;}{Volume{12}; Delete;};
EndFor
Cylinder(10) = {65, 0, -40, 0, 0, 80, 12};
Cylinder(11) = {65, 0, 40, 0, 0, 16, 22};
Cylinder(12) = {65, 0, -56, 0, 0, 16, 22};
BooleanUnion(3) = {Volume{10}; Delete;}{Volume{11, 12}; Delete;};
