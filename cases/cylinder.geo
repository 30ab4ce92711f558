// The channel and cylinder of Schaefer and Turek's 2D benchmarks, as one layer of cubic hexahedra.
// Make cylinder.msh from it with:  gmsh -3 cylinder.geo

length = 2.2; height = 0.41; thickness = 0.1;
cx = 0.2; cy = 0.2; radius = 0.05;
half = 0.1; // of the square that holds the O-grid

// Cell counts. The number around a quarter is even, which puts vertices on the stagnation line.
around = 4; radial = 4; upstream = 2; wake = 16; beside = 2;

// Nine blocks on a grid of 4 x 4 points. The middle one is left for the O-grid.
xs[] = {0, cx - half, cx + half, length};
ys[] = {0, cy - half, cy + half, height};
x_cells[] = {upstream, around, wake}; x_growth[] = {1, 1, 1.1};
y_cells[] = {beside, around, beside}; y_growth[] = {1.5, 1, 1 / 1.5};
For j In {0:3}
  For i In {0:3}
    Point(1 + i + 4 * j) = {xs[i], ys[j], 0};
  EndFor
EndFor
For j In {0:3}
  For i In {0:2}
    Line(1 + i + 4 * j) = {1 + i + 4 * j, 2 + i + 4 * j};
    Line(21 + j + 4 * i) = {1 + j + 4 * i, 5 + j + 4 * i};
    Transfinite Curve{1 + i + 4 * j} = x_cells[i] + 1 Using Progression x_growth[i];
    Transfinite Curve{21 + j + 4 * i} = y_cells[i] + 1 Using Progression y_growth[i];
  EndFor
EndFor
For j In {0:2}
  For i In {0:2}
    block = 1 + i + 4 * j;
    If (block != 6)
      Curve Loop(block) = {block, 21 + block, -(block + 4), -(20 + block)};
      Plane Surface(block) = {block};
    EndIf
  EndFor
EndFor

// The O-grid, anticlockwise from the lower left.
corners[] = {6, 7, 11, 10}; sides[] = {6, 27, -10, -26};
Point(20) = {cx, cy, 0};
For q In {0:3}
  angle = (q / 2 - 3 / 4) * Pi;
  Point(21 + q) = {cx + radius * Cos(angle), cy + radius * Sin(angle), 0};
  Line(41 + q) = {21 + q, corners[q]};
EndFor
For q In {0:3}
  Circle(51 + q) = {21 + q, 20, 21 + (q + 1) % 4};
  Curve Loop(21 + q) = {41 + q, sides[q], -(41 + (q + 1) % 4), -(51 + q)};
  Plane Surface(21 + q) = {21 + q};
EndFor
Transfinite Curve{41:44} = radial + 1 Using Progression 1.5;
Transfinite Curve{51:54} = around + 1;

Transfinite Surface{:};
Recombine Surface{:};
Extrude {0, 0, thickness} {Surface{:}; Layers{1}; Recombine;}

e = 1e-6;
Physical Surface("inlet") = Surface In BoundingBox{-e, -1, -1, e, 1, 1};
Physical Surface("outlet") = Surface In BoundingBox{length - e, -1, -1, length + e, 1, 1};
Physical Surface("walls") = Surface In BoundingBox{-1, -e, -1, 3, e, 1};
Physical Surface("walls") += Surface In BoundingBox{-1, height - e, -1, 3, height + e, 1};
Physical Surface("cylinder") = Surface In BoundingBox{cx - radius - e, cy - radius - e, -1,
                                                      cx + radius + e, cy + radius + e, 1};
Physical Surface("back") = Surface In BoundingBox{-1, -1, -e, 3, 1, e};
Physical Surface("front") = Surface In BoundingBox{-1, -1, thickness - e, 3, 1, thickness + e};
Physical Volume("fluid") = Volume{:};

// Nodes on the edges say all there is to say about these cells, and keep the file small.
Mesh.ElementOrder = 3;
Mesh.SecondOrderIncomplete = 1;
Mesh.MshFileVersion = 2.2;
