\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (3 binary, 0 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 6
Minimize
 Obj: +5 sos0 +2 n#1 +4 y[2,a] +2 x_3 +1 E4x
Subject to
 c1: -5 sos0 +9 y[2,a] -7 n#1 + [ -8 n#1 * sos0 +2 sos0 * y[2,a] -8 n#1 * n#1 ] >= +6
 c2: +4.7253651037472 y[2,a] +5.72596730331601 sos0 <= +11.1253285404906
 c3: -5 n#1 -4 sos0 +3 x_3 = +0
 c4: -3 n#1 +7 sos0 +1 y[2,a] -8 E4x <= -1
 c5: -5 sos0 +5 y[2,a] -3 E4x <= +2
Bounds
 0 <= sos0 <= 1
 0 <= n#1 <= 1
 0 <= y[2,a] <= 1
 -99 <= x_3 <= 2.33333333333333
 E4x free
Binaries
 sos0 n#1 y[2,a]
SOS
  S1:: y[2,a]:1 sos0:2
End
