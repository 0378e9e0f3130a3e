* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 5 (3 binary, 0 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 6
NAME          model
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  c0 
 G  c1 
 G  c2 
 E  c3 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    x0        Obj                            0.3  c2                               1 
    x0        c3                             0.7  c1                             0.5 
    x0        c0                            -0.6 
    x1        Obj                            0.7  c0                             0.9 
    x1        c1                            -0.7  c3                             0.6 
    x2        Obj                            0.7  c1                            -0.1 
    x2        c0                             0.1 
    INTEND    'MARKER'                            'INTEND'                           
    x3        c2                               1  Obj                            0.7 
    x4        Obj                            0.1  c3                            -0.7 
RHS
    RHS       c0                             0.2  c1                             0.1 
    RHS       c2                             0.8  c3                               0 
    RHS       Obj                            0.3 
BOUNDS
 BV Bound     x0                                 
 BV Bound     x1                                 
 BV Bound     x2                                 
 FX Bound     x3                             0.8 
 LO Bound     x4                             -99 
 UP Bound     x4                               2 
SOS
 S1 c4 
    x0                               1
    x2                               2
 S2 c5 
    x1                               1
    x0                               2
QCMATRIX c1
    x0        x2                             0.3 
    x2        x0                             0.3 
ENDATA