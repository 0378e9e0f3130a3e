"""Many small QUBOs in turn. Each bit of one is a move away from the present point.

landscape, dependents, units    the program, restated once for moving about in
neighbourhoods                  which moves a round offers
expansion, round_qubo           their QUBO
samplers, chips                 its reads
walk, steering, weighting       one walk of many rounds
team, worker, search            several walks on all cores, and when to stop
bounds                          what is proved on the way
"""
