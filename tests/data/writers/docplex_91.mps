* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1     
 L  c1       
 G  c2       
 G  c3       
 L  c4       
 L  c5       
 L  q1       
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    mav0       obj1                             6
    mav0       c1                               6
    mav0       c2                               1
    mav0       c3                               1
    mav0       c4                               7
    mav0       q1                               9
    infinity1  obj1                            -5
    infinity1  c4                               5
    infinity1  c5                              -9
    infinity1  q1                              -5
    v[2]       obj1                            -7
    v[2]       c1                              -4
    v[2]       c4                              -4
    v[2]       c5                               1
    v[2]       q1                              -8
    MARK0001  'MARKER'                 'INTEND'
    größe3   obj1                            -5
    größe3   c2                               1
    MARK0002  'MARKER'                 'INTORG'
    v4         obj1                             1
    v4         c3                               2
    größe5   obj1                             9
    größe5   c3                               3
    MARK0003  'MARKER'                 'INTEND'
    v_6        obj1                             5
    v_6        c4                              -2
    v_6        c5                              -5
RHS
    rhs        obj1                             9
    rhs        c1                              16
    rhs        c2                               3
    rhs        c3                              11
    rhs        c4                               4
    rhs        c5                               7
    rhs        q1                              97
RANGES
    rng        c1                               7
BOUNDS
 BV bnd        mav0     
 BV bnd        infinity1
 LO bnd        v[2]                            -5
 UP bnd        v[2]                            -4
 FX bnd        größe3                         3
 LI bnd        v4         0
 LI bnd        größe5   0
 SC bnd        v_6                             12
 LO bnd        v_6                              2
SOS
 S2 s1
    infinity1                        1
    v[2]                             2
QMATRIX
    mav0       infinity1                       -5
    infinity1  mav0                            -5
    infinity1  v[2]                             8
    v[2]       infinity1                        8
QCMATRIX   q1
    mav0       infinity1                        3
    infinity1  mav0                             3
    v[2]       v[2]                             4
ENDATA
