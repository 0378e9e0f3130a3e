\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 2 (2 binary, 0 integer, 0 implicit integer, 0 continuous)
\   Constraints      : 2
Maximize
 Obj: +1.25 n#0 +1.25 st1 +1
Subject to
 c1_lhs: +4 n#0 -4.5 st1 >= -0.5
 c1_rhs: +4 n#0 -4.5 st1 <= +0.5
 c2: -2 n#0 +0.5 st1 >= -3.5
Bounds
 0 <= n#0 <= 1
 0 <= st1 <= 1
Binaries
 n#0 st1
End
