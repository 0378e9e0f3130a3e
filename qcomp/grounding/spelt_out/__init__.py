"""Recognises the words for planning where a user has spelt them out. The rows stay as written.

disjunctions    `a ends before b starts, or b before a` is a `no_overlap`
time_steps      a limit on the load at each time is a `cumulative`
rounds          entering and leaving each stop once, with no cycle among the stops, is `routes`
"""
