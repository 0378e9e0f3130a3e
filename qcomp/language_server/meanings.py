"""How each word of the language is written, and what it means. A test holds it to the grammar."""

from __future__ import annotations

from typing import NamedTuple

from qcomp.language.builder import NUMBER_WORDS


class Meaning(NamedTuple):
    form: str
    text: str


# Each entry is the word, its form and its meaning. `word | other` shares one between two words.
_TABLE = """
problem :: problem NAME :: Names the problem. Without it, the file's name serves.
given :: given NAME[INDEX], ...: TYPE = DEFAULT :: Declares data. The index and the default are
    optional.
let :: let NAME[INDEX] = EXPR :: Names a number, set, condition or expression. It adds no bits by
    itself.
var :: var NAME[INDEX], ...: DOMAIN :: Declares decision variables, whose values the solver chooses.
minimize :: minimize EXPR :: The objective: less is better.
maximize :: maximize EXPR :: The objective: more is better.
then minimize :: then minimize EXPR :: The next objective in rank, which only breaks the ties of
    those before it. Less is better.
then maximize :: then maximize EXPR :: The next objective in rank, which only breaks the ties of
    those before it. More is better.
require :: require NAME for BINDINGS: CONDITION :: A hard constraint, which every solution meets.
    The name and the `for` are optional.
prefer :: prefer NAME for BINDINGS: CONDITION otherwise pay COST :: A soft constraint. Each broken
    instance worsens the objective by its cost.
otherwise pay :: otherwise pay COST :: What each broken instance of a `prefer` costs.
per unit :: otherwise pay COST per unit :: Charges the cost for each unit by which a comparison or
    a count misses.

int :: int in LO..HI :: A whole number. A variable needs the bounds, and data takes none.
real :: real in LO..HI step H :: A real number. A variable needs the bounds and the step, and data
    takes neither.
step :: real in LO..HI step H :: The distance between neighbouring values of a real variable.
bool :: given NAME: bool :: Data that is true or false.
set | set of :: given NAME: set of S :: An ordered set. With `of`, its members must be in S.
graph :: given G: graph :: An undirected graph. It brings `V`, `E`, `N`, `I`, `deg` and `within`.
digraph :: given G: digraph :: A directed graph. It brings `V`, `E`, `succ`, `pred` and `within`.
binary :: var NAME: binary :: A variable that is 0 or 1. It is also a condition.
spin :: var NAME: spin :: A variable that is -1 or 1.
one of :: one of S :: One member of the set S.
of :: at least K of C :: Comes before the collection that is counted, or the set that is drawn on.

for :: for i in S, j in T if CONDITION :: Binds indices to each member of their sets in turn.
in :: m in S :: Holds when m is a member of S. In a binding, it gives an index its set.
not in :: m not in S :: Holds when m is not a member of S.
if :: if C then A else B :: A where C holds, and B elsewhere. After a binding, `if C` keeps only
    the members for which C holds.
then | else :: if C then A else B :: A where C holds, and B elsewhere.
iff :: A iff B :: Holds when both conditions hold, or neither does.
implies :: A implies B :: Holds unless A holds and B does not.
or :: A or B :: Holds when at least one of the two does.
xor :: A xor B :: Holds when exactly one of the two does.
and :: A and B :: Holds when both do.
not :: not A :: Holds when A does not.
true :: true :: The condition that always holds. It counts as 1.
false :: false :: The condition that never holds. It counts as 0.
at least :: at least K of C :: Holds when K or more of the collection's conditions do.
at most :: at most K of C :: Holds when K or fewer of the collection's conditions do.
exactly :: exactly K of C :: Holds when just K of the collection's conditions do.
all different :: all different C :: Holds when no two values of the collection are equal.
union :: S union T :: The members of either set.
intersect :: S intersect T :: The members of both sets.
without :: S without T :: The members of S that are not in T.

sum :: sum(C) :: The total of a collection. The sum of nothing is 0.
product :: product(C) :: The values of a collection, multiplied together.
min :: min(C) :: The least value of a collection.
max :: max(C) :: The greatest value of a collection.
all :: all(C) :: Holds when every condition of the collection does.
any :: any(C) :: Holds when at least one condition of the collection does.
abs :: abs(x) :: The absolute value.
size :: size(S) :: The number of members of a set, or of items in a collection.
floor :: floor(x) :: The nearest whole number at or below x.
ceil :: ceil(x) :: The nearest whole number at or above x.
round :: round(x, DIGITS) :: Rounds x, and takes halves to the even number. The digits are optional.
sqrt :: sqrt(x) :: The square root.
log :: log(x) :: The natural logarithm.
exp :: exp(x) :: The number e to the power of x.
sin :: sin(x) :: The sine of an angle in radians.
cos :: cos(x) :: The cosine of an angle in radians.
first :: first(S) :: The first member, in the set's order.
last :: last(S) :: The last member, in the set's order.
consecutive :: consecutive(S) :: The pairs of each member and the one after it.
position :: position(m, S) :: The place of m in the set's order, counted from 0.
next :: next(m, S) :: The member after m. Past the end is an error.
prev :: prev(m, S) :: The member before m. Past the start is an error.

connected :: require connected(F, S) :: The chosen part of a graph is in one piece. With the
    optional set S, just its vertices must be joined.
acyclic :: require acyclic(F) :: The chosen part of a graph has no cycle.
circuit :: require circuit(F) :: The chosen edges, or the successors, are one cycle through every
    vertex.
routes :: require routes(F, depot) :: The chosen arcs are cycles through the depot, which visit
    every other place just once.
no_overlap :: require no_overlap(C) :: No two tasks run at once. Each is `(start, duration)`, with
    an optional condition under which it counts.
cumulative :: require cumulative(C, capacity) :: The uses of the running tasks never add up to more
    than the capacity. Each is `(start, duration, use)`, with an optional condition under which it
    counts.

V :: V :: The graph's vertices.
E :: E :: The graph's edges, as pairs `(u, v)`.
N :: N(v), N[v] :: The neighbours of v. With square brackets, v itself is among them.
I :: I(v) :: The edges that meet v.
deg :: deg(v) :: The number of edges that meet v.
within :: within(v, k) :: The vertices at most k steps from v, itself included.
succ :: succ(v) :: The vertices that an arc from v leads to.
pred :: pred(v) :: The vertices from which an arc leads to v.
"""

MEANINGS = {
    word: Meaning(form, text)
    for entry in filter(None, _TABLE.replace("\n    ", " ").splitlines())
    for words, form, text in [entry.split(" :: ")]
    for word in words.split(" | ")
}
NUMBER_MEANINGS = {
    word: Meaning(f"exactly {word} of C", f"The number {number}, in a count.")
    for number, word in enumerate(NUMBER_WORDS)
}
