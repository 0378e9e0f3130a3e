\* Source Pyomo model name=unknown *\

min 
goal:
-0.8 _nan_
+0.5 end
+0.6 sos2
+0.7 x_3
-0.8 _x(4)_
+0.5 sos5
+ [
-1.2 _nan_ * end
] / 2

s.t.

c_l_rows(1)_:
+0.6 _nan_
+0.8 end
+0.8 sos2
>= 1.3

c_u_rows(2)_:
-0.07681916553715698 _nan_
-0.49043948470456306 sos2
<= -0.11106982631232215

c_e_rows(3)_:
+0.1 _nan_
-0.9 sos2
+0.4 x_3
= 0

c_u_rows(4)_:
+1 _nan_
+ [
+2 _x(4)_ ^ 2
+1 _x(4)_ * sos5
+1 sos5 ^ 2
]
<= 2

bounds
   0 <= _nan_ <= 1
   0 <= end <= 1
   0 <= sos2 <= 1
   -inf <= x_3 <= +inf
   -inf <= _x(4)_ <= +inf
   -inf <= sos5 <= +inf
general
  sos2
  _x(4)_
  sos5
binary
  _nan_
  end
SOS

set0: S1::
  sos2:1
  end:2

set1: S2::
  _nan_:1
  sos2:2

end
