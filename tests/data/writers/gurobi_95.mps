NAME 
OBJSENSE MAX
ROWS
 N  OBJ
 L  R0      
 G  R2      
 E  R3      
 G  qc0     
LAZYCONS
 L  R1      
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    max0      OBJ       6
    max0      R0        5
    max0      R1        7
    max0      R2        1
    max0      R3        3
    max0      qc0       6
    n#1       OBJ       4
    n#1       R0        7
    n#1       R1        7
    n#1       R3        1
    w(2)      OBJ       3
    w(2)      R0        1
    w(2)      R1        3
    w(2)      R3        -2
    w(2)      qc0       6
    infinity3  OBJ       -2
    infinity3  R0        2
    infinity3  R1        9
    infinity3  R3        6
    infinity3  qc0       1
    MARKER    'MARKER'                 'INTEND'
    x_4       OBJ       -9
    x_4       R2        1
    end5      OBJ       5
    end5      R3        1
RHS
    RHS1      OBJ       -2
    RHS1      R0        5
    RHS1      R1        -5
    RHS1      R2        9
    RHS1      qc0       34
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 BV BND1      max0    
 BV BND1      n#1     
 LO BND1      w(2)      2
 SC BND1      w(2)      4
 LO BND1      infinity3  -2
 UP BND1      infinity3  0
 FX BND1      x_4       9
 FR BND1      end5    
SOS
 S2 s0
    w(2)         1
    infinity3     2
    n#1          3
QUADOBJ
    max0      n#1       -4
    max0      max0      10
QCMATRIX   qc0     
    max0      infinity3  4.5
    infinity3  max0      4.5
    w(2)      infinity3  -3
    infinity3  w(2)      -3
ENDATA
