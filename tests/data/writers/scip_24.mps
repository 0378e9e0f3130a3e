* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 9 (4 binary, 3 integer, 1 implicit integer, 1 continuous)
*   Constraints      : 6
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 E  c1 
 L  indlin_c2 
 G  c4 
 G  c5 
 G  c6 
COLUMNS
    INTSTART     'MARKER'                               'INTORG'                              
    bound        Obj                                 3  c6                                  1 
    bound        c4                                 -3  c5                                  1 
    bound        indlin_c2                           4 
    min          indlin_c2                           4  Obj                                 4 
    min          c1                                  5  c4                                  4 
    a.b2         Obj                                -3  indlin_c2                           4 
    a.b2         c4                                  7 
    y[3,a]       c4                                 -9  indlin_c2                           9 
    y[3,a]       Obj                                 7 
    bin_4        indlin_c2                          -6  c1                                  7 
    bin_4        Obj                                 4 
    infinity6    c6                                  2  Obj                                 2 
    max7         c6                                  3  Obj                                 3 
    INTEND       'MARKER'                               'INTEND'                              
    max5         c5                                  1  Obj                                -6 
RHS
    RHS          c1                                  0  indlin_c2                           0 
    RHS          c4                                 -4  c5                                 -7 
    RHS          c6                                 10 
BOUNDS
 BV Bound        bound                                 
 BV Bound        min                                   
 BV Bound        a.b2                                  
 BV Bound        y[3,a]                                
 LO Bound        bin_4                              -2 
 UP Bound        bin_4                               0 
 PL Bound        infinity6                             
 PL Bound        max7                                  
 FX Bound        max5                               -7 
QCMATRIX c4
    y[3,a]       y[3,a]                           -0.5 
    y[3,a]       y[3,a]                           -0.5 
    min          a.b2                                4 
    a.b2         min                                 4 
INDICATORS
 IF indlin_c2    min                                 1 
ENDATA