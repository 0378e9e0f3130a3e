* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  x4
 L  c_u_x5_
 E  c_e_x6_
 L  c_u_x7_
 L  c_u_x8_
 L  c_u_x9_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x1 x4 3
     x1 c_u_x5_ -7
     x1 c_e_x6_ 6
     x1 c_u_x7_ 1.2368924770574794
     x1 c_u_x8_ 1
     x1 c_u_x9_ 7
     x2 x4 -7
     x2 c_u_x5_ 5
     x2 c_e_x6_ 3
     x2 c_u_x7_ -4.7452958653733299
     x2 c_u_x8_ 2
     x2 c_u_x9_ 2
     x3 x4 4
     x3 c_u_x8_ -8
     x3 c_u_x9_ -1
     ONE_VAR_CONSTANT x4 5
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_x5_ -2
     RHS c_e_x6_ 9
     RHS c_u_x7_ -3.4369874095691166
     RHS c_u_x8_ 5
     RHS c_u_x9_ 1
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 BV BOUND x1
 BV BOUND x2
 LO BOUND x3 0
ENDATA
