* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  c1      
 E  c2      
 L  q1      
 G  i1      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    nan       obj1                            5
    nan       c1               5.89559553276847
    nan       c2                              3
    nan       q1                              2
    nan       i1                              7
    st        obj1                           -8
    st        c1              0.911113785471377
    st        c2                             -8
    st        i1                              4
    v[2]      obj1                            7
    v[2]      c1              -6.17891195423161
    v[2]      c2                              5
    v[2]      q1                             -8
    v[2]      i1                             -6
    MARK0001  'MARKER'                 'INTEND'
    a.b3      obj1                            8
    a.b3      c2                              7
RHS
    rhs       c1               7.34598524632289
    rhs       q1                              1
    rhs       i1                             11
BOUNDS
 BV bnd       nan     
 BV bnd       st      
 SC bnd       v[2]                            4
 LO bnd       v[2]                            2
 LO bnd       a.b3                          -99
 UP bnd       a.b3             1.71428571428571
SOS
 S1 s1
    nan                             1
    v[2]                            2
    st                              3
 S2 s2
    st                              1
    nan                             2
    v[2]                            3
QCMATRIX   q1
    nan       nan                            -1
    v[2]      v[2]                            2
INDICATORS
 IF i1        st                              0
ENDATA
