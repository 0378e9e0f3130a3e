"""Global constraints, a file each. A word for graphs has its check, its rows and its witness.

One that CP-SAT knows is also a `Native`, and is given to that in place of its rows.
"""
