\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  3 st + 2.5 semi + 4.5 bin_2 + 0.5 E3x + 1.5 a.b4 + x5 + [ - 7 st * semi
   ] / 2 
Subject To
 R0: - 2 st + 1.5 semi + 2.5 bin_2 + RgR0 = 5
 R1: st + 2 E3x + 3 a.b4 >= 10
 R2: 1.5 semi + bin_2 - 2 x5 <= -1.5
 qc0: - st + 4.5 bin_2 - 3.5 x5 + [ 0.25 st * bin_2 - 2 bin_2 ^2 ] <= 1.5
 GC0: semi = 1 -> 0.5 st + 1.5 semi - 1.25 bin_2 <= -2.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= bin_2 <= 4
 1.5 <= x5 <= 12
 RgR0 <= 3.5
Binaries
 st semi
Generals
 bin_2 E3x a.b4
Semi-continuous
 x5
End
