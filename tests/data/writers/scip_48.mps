* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 5 (3 binary, 0 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 6
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 G  c0 
 L  c1 
 E  c2 
 L  c3 
 L  c4 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    x0        Obj                              5  c2                              -4 
    x0        c4                              -5  c1                5.72596730331601 
    x0        c0                              -5  c3                               7 
    x1        c3                              -3  Obj                              2 
    x1        c0                              -7  c2                              -5 
    x2        c1                 4.7253651037472  c0                               9 
    x2        Obj                              4  c4                               5 
    x2        c3                               1 
    INTEND    'MARKER'                            'INTEND'                           
    x3        c2                               3  Obj                              2 
    x4        Obj                              1  c3                              -8 
    x4        c4                              -3 
RHS
    RHS       c0                               6  c1                11.1253285404906 
    RHS       c2                               0  c3                              -1 
    RHS       c4                               2 
BOUNDS
 BV Bound     x0                                 
 BV Bound     x1                                 
 BV Bound     x2                                 
 LO Bound     x3                             -99 
 UP Bound     x3                2.33333333333333 
 FR Bound     x4                                 
SOS
 S1 c5 
    x2                               1
    x0                               2
QCMATRIX c0
    x1        x0                              -4 
    x0        x1                              -4 
    x0        x2                               1 
    x2        x0                               1 
    x1        x1                              -4 
    x1        x1                              -4 
ENDATA