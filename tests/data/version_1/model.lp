\ qcomp lp : 1
\ offset : -4.5
\ sense : maximize
\ exact : true
\ label 0 : "a"
\ label 1 : "n#0"
\ label 2 : "n#1"
Minimize
 obj:
 - 2 x0
 + 0 x1
 + 0 x2
 + [
 + 2 x0 * x1
 + 4 x0 * x2
 ] / 2
 - 4.5
Subject To
Binary
 x0
 x1
 x2
End
