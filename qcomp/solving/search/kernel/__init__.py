"""The inner loops of the search, in the part of Python that Numba compiles.

They also run as they stand, slowly and with the same results, so a small problem need not wait for
a compiler. Each takes the one `State`, and none allocates.

state                         every array and number that they use
chance, heaps                 random numbers, and priority queues
evaluation                    changing variables, seeing what follows, and undoing it
wishes                        which variable a move sets out to change
moves, switches, routing      how the move is then made
joining, scheduling, wholes   graphs and tasks: their moves, and how they are judged
qubo, annealing               the QUBO of a round's moves, and our own sampler for it
steering, rounds              weights, temperature and the mix of moves; and one round
machine_code, one_pass        compiling all that, once
"""
