*SENSE:Maximize
NAME          random
ROWS
 N  OBJ
 G  _C1
 L  _C2
 E  _C3
 G  _C4
COLUMNS
    MARK      'MARKER'                 'INTORG'
    a.b4      OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    end2      OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    end5      _C1        6.000000000000e+00
    end5      _C2        6.000000000000e+00
    end5      OBJ        6.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    free      _C4        1.000000000000e+00
    free      OBJ        5.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    infinity3  _C1       -6.000000000000e+00
    infinity3  _C2       -6.000000000000e+00
    infinity3  _C3        5.000000000000e+00
    infinity3  OBJ        6.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    nan       _C1       -3.000000000000e+00
    nan       _C2       -3.000000000000e+00
    nan       _C3        5.000000000000e+00
    nan       OBJ       -3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_7       _C4        3.000000000000e+00
    x_7       OBJ       -7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y_6,a_    _C4        2.000000000000e+00
    y_6,a_    OBJ       -8.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       _C1       -3.000000000000e+01
    RHS       _C2       -1.800000000000e+01
    RHS       _C3        5.000000000000e+00
    RHS       _C4        6.000000000000e+00
BOUNDS
 FX BND       a.b4       0.000000000000e+00
 BV BND       end2    
 LO BND       end5      -5.000000000000e+00
 UP BND       end5      -1.000000000000e+00
 BV BND       free    
 BV BND       infinity3
 BV BND       nan     
 LO BND       x_7        0.000000000000e+00
 LO BND       y_6,a_     0.000000000000e+00
ENDATA
