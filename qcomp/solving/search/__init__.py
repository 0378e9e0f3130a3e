"""Many small QUBOs in turn. Each bit of one is a move away from the present point.

landscape                          the program, restated once for moving about in; with
  units, dependents                  what moves, and what equalities define
  gates, followers                   what is worked out from that
  tables, routes, graphs             the structure that moves can keep: of an objective, of arcs,
  orders, schedule                   and of tasks
layout, repertoire                 the same as flat arrays, and the kinds of move that suit it
kernel/                            the rounds themselves
starts, tactics, walk              one walk of many rounds
samplers, chips, tiles             what reads a round, if the kernel's own annealer does not
team, search                       several walks on all cores, and when to stop
incumbent, bounds                  the best so far, and what it proves
tuning                             the numbers that steer it all
options                            the way in
"""
