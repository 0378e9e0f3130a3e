"""Values that a user gives to variables: a start, the part to keep, or a plan to check.

files       our own answer files, also after editing
grids       the two sheets of a family with two indices, and which of them was edited
values      from either of those, or from Python, to the positions in a family's domains
"""
