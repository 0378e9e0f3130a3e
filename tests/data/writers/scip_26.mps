* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 2 (2 binary, 0 integer, 0 implicit integer, 0 continuous)
*   Constraints      : 2
NAME          model
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  c1 
 G  c2 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    n#0       Obj                           1.25  c1                               4 
    n#0       c2                              -2 
    st1       Obj                           1.25  c1                            -4.5 
    st1       c2                             0.5 
    INTEND    'MARKER'                            'INTEND'                           
RHS
    RHS       c1                             0.5  c2                            -3.5 
    RHS       Obj                             -1 
RANGES
    RANGE     c1                               1 
BOUNDS
 BV Bound     n#0                                
 BV Bound     st1                                
ENDATA