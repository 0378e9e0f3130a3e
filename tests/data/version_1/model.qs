# ObjectiveOffset -4.5
# qcomp qs : 1
# offset : -4.5
# sense : maximize
# exact : true
# label 0 : "a"
# label 1 : "n#0"
# label 2 : "n#1"
3 3
1 1 -2
1 2 0.5
1 3 1
