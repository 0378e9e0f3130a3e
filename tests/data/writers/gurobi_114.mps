NAME 
ROWS
 N  OBJ
 L  R0      
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    sos0      OBJ       -1.2857142857142858e+00
    bin_1     OBJ       1.6666666666666667e+00
    bin_1     R0        1.2168913138455385e-01
    Nancy2    OBJ       1.6666666666666667e+00
    Nancy2    R0        2.1787392324587329e-01
    x[3]      OBJ       2.3333333333333335e+00
    x[3]      R0        0.600483271360732
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS1      OBJ       -2.8571428571428570e-01
    RHS1      R0        1.6307394335872154e+00
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 BV BND1      sos0    
 BV BND1      bin_1   
 BV BND1      Nancy2  
 BV BND1      x[3]    
SOS
 S1 s0
    bin_1        1
    x[3]         2
    sos0         3
    Nancy2       4
 S2 s1
    Nancy2       1
    bin_1        2
ENDATA
