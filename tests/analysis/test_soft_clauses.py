"""The exact solver on soft clauses, and on costs that only look like them."""

import itertools
import random

import pytest

import qcomp
from qcomp.analysis.cp_sat.clauses import with_clause_bits
from qcomp.model.model import compiled_of

SIZE = 6


def random_preference(draw):
    """Its text, and its cost as a function of the bits."""
    literals = [(draw.randrange(SIZE), draw.random() < 0.5) for _ in range(draw.randint(1, 5))]
    words = [f"{'' if wanted else 'not '}x[{k}]" for k, wanted in literals]
    joint, holds = draw.choice([(" or ", any), (" or ", any), (" and ", all)])
    price, payer = draw.choice([1, 2, 7, 0.25, -3]), draw.choice([None, None, *range(SIZE)])
    factor = "" if payer is None else f" * (1 + x[{payer}])"

    def cost(x):
        is_broken = not holds(x[k] == wanted for k, wanted in literals)
        return is_broken * price * (1 if payer is None else 1 + x[payer])

    return f"prefer {joint.join(words)} otherwise pay {price}{factor}", cost


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_is_that_of_enumeration(seed, level):
    draw = random.Random(seed)
    lines, costs = zip(*(random_preference(draw) for _ in range(14)))
    text = "\n".join([f"var x[0..{SIZE - 1}]: binary", "require x[0] + 2 * x[1] >= 2", *lines])
    points = (x for x in itertools.product((0, 1), repeat=SIZE) if x[1])
    result = qcomp.solve(qcomp.compile_problem(text, optimize=level), "exact")
    assert result.optimal
    assert result.best.objective == min(sum(cost(x) for cost in costs) for x in points)


def test_each_clause_becomes_one_bit_and_one_row():
    model = qcomp.compile_problem(
        "var a, b, c: binary\n"
        "prefer a or b or c otherwise pay 2\n"
        "prefer a or not b or c otherwise pay 3\n"
        "prefer not a or b otherwise pay 1\n"
    )
    restated = with_clause_bits(compiled_of(model).layout.flat)
    assert (restated.objective.degree, len(restated.floors), len(restated.variables)) == (1, 3, 6)
