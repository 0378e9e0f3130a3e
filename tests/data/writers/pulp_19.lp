\* random *\
Maximize
OBJ: 3 a.b4 + 3 end2 + 6 end5 + 5 free + 6 infinity3 - 3 nan - 7 x_7
 - 8 y_6,a_
Subject To
_C1: 6 end5 - 6 infinity3 - 3 nan >= -30
_C2: 6 end5 - 6 infinity3 - 3 nan <= -18
_C3: 5 infinity3 + 5 nan = 5
_C4: free + 3 x_7 + 2 y_6,a_ >= 6
Bounds
 a.b4 = 0
 -5 <= end5 <= -1
 0 <= x_7
 0 <= y_6,a_
Generals
a.b4
end5
x_7
y_6,a_
Binaries
end2
free
infinity3
nan
End
