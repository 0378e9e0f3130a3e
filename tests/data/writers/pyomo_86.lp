\* Source Pyomo model name=unknown *\

min 
x1:
+5 x2
+3 x3
-7 x4
+4 x5

s.t.

c_u_x6_:
-7 x3
+5 x4
<= -2

c_e_x7_:
+6 x3
+3 x4
= 9

c_u_x8_:
+1.2368924770574794 x3
-4.74529586537333 x4
<= -3.4369874095691166

c_u_x9_:
+1 x3
+2 x4
-8 x5
<= 5

c_u_x10_:
+7 x3
+2 x4
-1 x5
<= 1

bounds
   1 <= x2 <= 1
   0 <= x3 <= 1
   0 <= x4 <= 1
   0 <= x5 <= +inf
binary
  x3
  x4
end
