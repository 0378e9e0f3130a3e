\* Source Pyomo model name=unknown *\

min 
goal:
-6 ONE_VAR_CONSTANT
+9 int
-9 min
-7 free2
-4 grose3
-7 _y(4_a)_
+8 end5

s.t.

c_l_rows(1)_:
+4 min
-8 free2
-9 _y(4_a)_
+ [
+5 min * free2
]
>= 6

r_l_rows(2)_:
+7 int
+7 min
+3 grose3
>= 8

r_u_rows(2)_:
+7 int
+7 min
+3 grose3
<= 20

c_u_rows(3)_:
+5.658737703752395 int
+3.7164944227787666 min
-2.5826657117141907 free2
+5.132651563218849 grose3
<= 23.623487773138145

c_l_rows(4)_:
+1 int
+1 end5
>= 6

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= int <= 1
   0 <= min <= 1
   0 <= free2 <= 1
   1 <= grose3 <= 5
   -2 <= _y(4_a)_ <= -2
   6 <= end5 <= 6
general
  grose3
  _y(4_a)_
binary
  int
  min
  free2
end
