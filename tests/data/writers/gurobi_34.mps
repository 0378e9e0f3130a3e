NAME 
ROWS
 N  OBJ
 E  R0      
 G  R1      
 L  R2      
 L  GC0     
 L  qc0     
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    st        OBJ       3
    st        R0        -2
    st        R1        1
    st        qc0       -1
    st        GC0       0.5
    semi      OBJ       2.5
    semi      R0        1.5
    semi      R2        1.5
    semi      GC0       1.5
    bin_2     OBJ       4.5
    bin_2     R0        2.5
    bin_2     R2        1
    bin_2     qc0       4.5
    bin_2     GC0       -1.25
    E3x       OBJ       0.5
    E3x       R1        2
    a.b4      OBJ       1.5
    a.b4      R1        3
    MARKER    'MARKER'                 'INTEND'
    x5        OBJ       1
    x5        R2        -2
    x5        qc0       -3.5
    RgR0      R0        1
RHS
    RHS1      R0        5
    RHS1      R1        10
    RHS1      R2        -1.5
    RHS1      qc0       1.5
    RHS1      GC0       -2.5
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 BV BND1      st      
 BV BND1      semi    
 LO BND1      bin_2     1
 UP BND1      bin_2     4
 LI BND1      E3x       0
 LI BND1      a.b4      0
 LO BND1      x5        1.5
 SC BND1      x5        12
 UP BND1      RgR0      3.5
QUADOBJ
    st        semi      -3.5
QCMATRIX   qc0     
    st        bin_2     0.125
    bin_2     st        0.125
    bin_2     bin_2     -2
INDICATORS
 IF GC0       semi      1
ENDATA
