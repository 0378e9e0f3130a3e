* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  goal
 G  c_l_rows(1)_
 L  c_u_rows(2)_
 E  c_e_rows(3)_
 L  c_u_rows(4)_
COLUMNS
     _nan_ goal -0.80000000000000004
     _nan_ c_l_rows(1)_ 0.59999999999999998
     _nan_ c_u_rows(2)_ -0.07681916553715698
     _nan_ c_e_rows(3)_ 0.10000000000000001
     _nan_ c_u_rows(4)_ 1
     end goal 0.5
     end c_l_rows(1)_ 0.80000000000000004
     sos2 goal 0.59999999999999998
     sos2 c_l_rows(1)_ 0.80000000000000004
     sos2 c_u_rows(2)_ -0.49043948470456306
     sos2 c_e_rows(3)_ -0.90000000000000002
     x_3 goal 0.69999999999999996
     x_3 c_e_rows(3)_ 0.40000000000000002
     _x(4)_ goal -0.80000000000000004
     sos5 goal 0.5
RHS
     RHS c_l_rows(1)_ 1.3
     RHS c_u_rows(2)_ -0.11106982631232215
     RHS c_e_rows(3)_ 0
     RHS c_u_rows(4)_ 2
BOUNDS
 BV BOUND _nan_
 BV BOUND end
 LI BOUND sos2 0
 UI BOUND sos2 1
 FR BOUND x_3
 LI BOUND _x(4)_ -10E20
 UI BOUND _x(4)_ 10E20
 LI BOUND sos5 -10E20
 UI BOUND sos5 10E20
SOS
 S1 set0
    sos2 1
    end 2
SOS
 S2 set1
    _nan_ 1
    sos2 2
QUADOBJ
     _nan_ end -0.59999999999999998
QCMATRIX    c_u_rows(4)_
     _x(4)_ _x(4)_ 2
     _x(4)_ sos5 0.5
     sos5 _x(4)_ 0.5
     sos5 sos5 1
ENDATA
