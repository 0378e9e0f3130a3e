*SENSE:Minimize
NAME          random
ROWS
 N  OBJ
 L  _C1
 G  _C2
 E  _C3
 L  _C4
 L  _C5
 L  _C6
 L  _C7
COLUMNS
    MARK      'MARKER'                 'INTORG'
    E0x       _C1       -1.881727271531e+00
    E0x       _C2        1.000000000000e+00
    E0x       _C3        1.000000000000e+00
    E0x       _C5        1.000000000000e+00
    E0x       _C6        3.000000000000e+00
    E0x       _C7        7.000000000000e+00
    E0x       OBJ        7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    E5x       _C2        1.000000000000e+00
    E5x       OBJ       -8.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    a.b2      _C1        2.990162420277e+00
    a.b2      _C6        1.333333333333e+00
    a.b2      _C7        7.000000000000e+00
    a.b2      OBJ       -3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    a.b7      _C4        1.000000000000e+00
    a.b7      _C5       -1.000000000000e+00
    a.b7      OBJ        4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    inflow1   _C1        1.541973047017e+00
    inflow1   _C3        2.000000000000e+00
    inflow1   _C6        1.333333333333e+00
    inflow1   OBJ        2.333333333333e+00
    MARK      'MARKER'                 'INTEND'
    st9       _C6       -3.333333333333e-01
    st9       _C7       -1.333333333333e+00
    st9       OBJ        2.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    w(3)      _C1       -3.072175885558e+00
    w(3)      _C3        1.333333333333e+00
    w(3)      _C6        2.000000000000e+00
    w(3)      OBJ        7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    w(6)      _C3       -1.666666666667e+00
    w(6)      OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    x4        _C3       -1.666666666667e+00
    x4        _C6        2.333333333333e+00
    x4        _C7        8.000000000000e+00
    x4        OBJ        6.666666666667e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_8_      _C4       -1.000000000000e+00
    x_8_      _C5        2.000000000000e+00
    x_8_      OBJ        7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       _C1        3.991086774588e-01
    RHS       _C2        3.000000000000e+00
    RHS       _C3        0.000000000000e+00
    RHS       _C4        1.000000000000e+00
    RHS       _C5        3.000000000000e+00
    RHS       _C6       -1.666666666667e+00
    RHS       _C7        3.000000000000e+00
BOUNDS
 BV BND       E0x     
 FX BND       E5x        3.000000000000e+00
 BV BND       a.b2    
 LO BND       a.b7       0.000000000000e+00
 BV BND       inflow1 
 LO BND       st9       -3.000000000000e+00
 UP BND       st9        4.000000000000e+01
 UP BND       w(3)       2.000000000000e+00
 LO BND       w(6)       5.000000000000e+00
 LO BND       x4        -5.000000000000e+00
 UP BND       x4        -3.000000000000e+00
 LO BND       x_8_       0.000000000000e+00
ENDATA
