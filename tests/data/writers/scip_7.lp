\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (3 binary, 0 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 6
Maximize
 Obj: +0.3 x0 +0.7 y[1,a] +0.7 end2 +0.7 E3x +0.1 max4 -0.3
Subject to
 c1: -0.6 x0 +0.9 y[1,a] +0.1 end2 <= +0.2
 c2: -0.7 y[1,a] +0.5 x0 -0.1 end2 + [ +0.6 x0 * end2 ] >= +0.1
 c3: +1 E3x +1 x0 >= +0.8
 c4: +0.7 x0 +0.6 y[1,a] -0.7 max4 = +0
Bounds
 0 <= x0 <= 1
 0 <= y[1,a] <= 1
 0 <= end2 <= 1
 0.8 <= E3x <= 0.8
 -99 <= max4 <= 2
Binaries
 x0 y[1,a] end2
SOS
  S1:: x0:1 end2:2
  S2:: y[1,a]:1 x0:2
End
