* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 G  q1      
 G  i1      
LAZYCONS
 E  l1      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    bound     obj1                            3
    bound     q1                             -9
    bound     l1                              1
    int       obj1                           -7
    int       q1                              9
    int       i1                             -3
    int       l1                              6
    a.b2      obj1                           -7
    a.b2      i1                              3
    a.b2      l1                              5
    größe3  obj1                            5
    größe3  i1                              8
    größe3  l1                             -4
    MARK0001  'MARKER'                 'INTEND'
RHS
    rhs       q1                             -9
    rhs       i1                             -2
    rhs       l1                             24
BOUNDS
 BV bnd       bound   
 BV bnd       int     
 SC bnd       a.b2                            4
 LO bnd       a.b2                            2
 LO bnd       größe3                       -2
 UP bnd       größe3                        2
QCMATRIX   q1
    bound     bound                           4
    bound     int                            -4
    int       bound                          -4
    int       int                             2
INDICATORS
 FF i1        int                             0
ENDATA
