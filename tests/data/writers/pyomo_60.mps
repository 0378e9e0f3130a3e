* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  goal
 G  c_l_rows(1)_
 G  r_l_rows(2)_
 L  r_u_rows(2)_
 L  c_u_rows(3)_
 G  c_l_rows(4)_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     int goal 9
     int r_l_rows(2)_ 7
     int r_u_rows(2)_ 7
     int c_u_rows(3)_ 5.6587377037523954
     int c_l_rows(4)_ 1
     min goal -9
     min c_l_rows(1)_ 4
     min r_l_rows(2)_ 7
     min r_u_rows(2)_ 7
     min c_u_rows(3)_ 3.7164944227787666
     free2 goal -7
     free2 c_l_rows(1)_ -8
     free2 c_u_rows(3)_ -2.5826657117141907
     grose3 goal -4
     grose3 r_l_rows(2)_ 3
     grose3 r_u_rows(2)_ 3
     grose3 c_u_rows(3)_ 5.1326515632188494
     _y(4_a)_ goal -7
     _y(4_a)_ c_l_rows(1)_ -9
     end5 goal 8
     end5 c_l_rows(4)_ 1
     ONE_VAR_CONSTANT goal -6
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_l_rows(1)_ 6
     RHS r_l_rows(2)_ 8
     RHS r_u_rows(2)_ 20
     RHS c_u_rows(3)_ 23.623487773138145
     RHS c_l_rows(4)_ 6
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 BV BOUND int
 BV BOUND min
 BV BOUND free2
 LI BOUND grose3 1
 UI BOUND grose3 5
 LI BOUND _y(4_a)_ -2
 UI BOUND _y(4_a)_ -2
 LO BOUND end5 6
 UP BOUND end5 6
QCMATRIX    c_l_rows(1)_
     min free2 2.5
     free2 min 2.5
ENDATA
