"""Many small QUBOs in turn. Each bit of one is a move away from the present point.

gates, dependents, units, landscape    the program, restated once for moving about in
tables                                 its tables that two choices subscript
neighbourhoods                         which moves a round offers
expansion, round_qubo                  their QUBO
samplers, chips                        its reads
rounds, steering, tactics, walk        one walk of many rounds
team, worker, all_flips, search        several walks on all cores, and when to stop
incumbent, bounds                      the best so far, and what it proves
tuning                                 the numbers that steer it all
options                                the way in
"""
