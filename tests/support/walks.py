"""One walk of the search, on a program as it was written."""

from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.layout import layout_of
from qcomp.solving.search.walk import Manner, Walk


def landscape_of(program):
    return Landscape.of(program, 0 * program.variables.span, program.variables.span)


def walk_on(program, seed=1, **manner):
    landscape = landscape_of(program)
    return Walk(landscape, layout_of(landscape), Manner(**manner), seed)
