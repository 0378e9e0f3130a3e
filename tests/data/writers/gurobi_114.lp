\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - 1.285714285714286 sos0 + 1.666666666666667 bin_1
   + 1.666666666666667 Nancy2 + 2.333333333333333 x[3]
   + 0.2857142857142857 Constant
Subject To
 R0: 0.1216891313845539 bin_1 + 0.2178739232458733 Nancy2
   + 0.600483271360732 x[3] <= 1.630739433587215
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 Constant = 1
Binaries
 sos0 bin_1 Nancy2 x[3]
SOS
 s0:  S1 :: bin_1:1 x[3]:2 sos0:3 Nancy2:4
 s1:  S2 :: Nancy2:1 bin_1:2
End
