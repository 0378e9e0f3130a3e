\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  6 max0 + 4 n#1 + 3 w(2) - 2 infinity3 - 9 x_4 + 5 end5 + 2 Constant + [
   - 8 max0 * n#1 + 10 max0 ^2 ] / 2 
Subject To
 R0: 5 max0 + 7 n#1 + w(2) + 2 infinity3 <= 5
 R2: max0 + x_4 >= 9
 R3: 3 max0 + n#1 - 2 w(2) + 6 infinity3 + end5 = 0
 qc0: 6 max0 + 6 w(2) + infinity3 + [ 9 max0 * infinity3
   - 6 w(2) * infinity3 ] >= 34
Lazy Constraints
 R1: 7 max0 + 7 n#1 + 3 w(2) + 9 infinity3 <= -5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 2 <= w(2) <= 4
 -2 <= infinity3 <= 0
 x_4 = 9
 end5 free
 Constant = 1
Binaries
 max0 n#1
Generals
 w(2) infinity3
Semi-continuous
 w(2)
SOS
 s0:  S2 :: w(2):1 infinity3:2 n#1:3
End
