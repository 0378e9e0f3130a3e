"""Global constraints over graphs, a file each, with a check, rows and a witness; and `tasks`.

One that CP-SAT knows is also a `Native`, and is given to that in place of its rows.
"""
