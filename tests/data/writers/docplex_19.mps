* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  c1      
 G  c2      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    end0      obj1                          0.3
    end0      c1                           -0.8
    end0      c2                              1
    bin_1     obj1                         -0.3
    bin_1     c1                            0.8
    MARK0001  'MARKER'                 'INTEND'
    Nancy2    obj1                          0.2
    Nancy2    c2                              1
RHS
    rhs       c2                            0.9
BOUNDS
 BV bnd       end0    
 BV bnd       bin_1   
 FX bnd       Nancy2                        0.9
ENDATA
