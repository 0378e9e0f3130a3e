\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 9 (4 binary, 3 integer, 1 implicit integer, 1 continuous)
\   Constraints      : 6
Minimize
 Obj: +3 bound +4 min -3 a.b2 +7 y[3,a] +4 bin_4 +2 infinity6 +3 max7 -6 max5
Subject to
 c1: +5 min +7 bin_4 = +0
 c2: min = 1 ->  +9 y[3,a] -6 bin_4 +4 bound +4 min +4 a.b2 <= +0
 c4: -3 bound -9 y[3,a] +7 a.b2 +4 min + [ -1 y[3,a] * y[3,a] +8 min * a.b2 ] >= -4
 c5: +1 max5 +1 bound >= -7
 c6: +2 infinity6 +3 max7 +1 bound >= +10
Bounds
 0 <= bound <= 1
 0 <= min <= 1
 0 <= a.b2 <= 1
 0 <= y[3,a] <= 1
 -2 <= bin_4 <= 0
 -7 <= max5 <= -7
Binaries
 bound min a.b2 y[3,a]
Generals
 bin_4 infinity6 max7
End
