"""What the layout is. Each expected text is written by hand, from docs/editors.md."""

import pytest

from qcomp.formatting.formatter import formatted
from qcomp.support.source import Source


def layout(text):
    return formatted(Source("model.qp", text))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("", ""),
        (" \n\n", ""),
        ("#only a comment  ", "#only a comment\n"),
        ("var a ,b:binary minimize 2*a- -b", "var a, b: binary\nminimize 2 * a - -b\n"),
        ("\n\n  problem  p\n\n\n\n\tgiven G :graph\n\n", "problem p\n\ngiven G: graph\n"),
        ("let S = 0 .. n - 1", "let S = 0..n-1\n"),
        ("let S = (2 * a .. f( b+1 ) - c [ i ] , d-1)", "let S = (2*a..f(b + 1)-c[i], d - 1)\n"),
        ("let S = 1. .. 5", "let S = 1. .. 5\n"),
        ("let a = - b ^ - 2 ** c + G . deg ( v )", "let a = -b^-2**c + G.deg(v)\n"),
        ("require all\n  different x", "require all different x\n"),
        ("require not(a)or at least(k)of(b,c,)", "require not (a) or at least (k) of (b, c,)\n"),
        ("require ¬ a∧x ²−1≤3∧i∉S", "require ¬a ∧ x² − 1 ≤ 3 ∧ i ∉ S\n"),
        ("let t[S]=[ 'a  #b' ,“é”]#c", "let t[S] = ['a  #b', “é”]  #c\n"),
        ("given step [ S ]:set of(S,T)={ }", "given step[S]: set of (S, T) = {}\n"),
        ("require r\nfor i in S\n:\nx[i]", "require r for i in S: x[i]\n"),
    ],
)
def test_spacing(written, expected):
    assert layout(written) == expected


WRAPPED = """\
require one_at_a_time
    for first in Job, second in Job if first < second
    for s in Step, t in Step if machine[first, s] == machine[second, t]:
    end[first, s] <= start[second, t] or end[second, t] <= start[first, s]
prefer weekend for nurse in Nurse:
    (shift[nurse, "Saturday"] == "off") iff (shift[nurse, "Sunday"] == "off" or volunteers[nurse])
    otherwise pay 3 per unit
minimize
    sum(opening_cost[facility] * is_open[facility] for facility in Facility)
    + sum(serving_cost[customer, server[customer]] for customer in Customer)
let risk = sum(
    covariance[first, second] * holding[first] * holding[second]
    for first in Asset, second in Asset if first != second
)
require has_cash for party in Party:
    cash[party]
        + sum(amount[trade] * settle[trade] for trade in Trade if seller[trade] == party)
        - sum(amount[trade] * settle[trade] for trade in Trade if buyer[trade] == party)
    >= 0
require within_budget:
    sum(
        price[supplier, product, week] * ordered[supplier, product, week]
        for supplier in Supplier, product in Product, week in Week
    ) <= budget
let fee[parcel in Parcel] =
    if weight[parcel] < 2 then small_fee[zone[parcel]]
    else if weight[parcel] < 20 then medium_fee[zone[parcel]]
    else large_fee[zone[parcel]]
let distance[1..3, 1..6] = [
    [1000, 2000, 3000, 4000, 5000, 6000],
    [1000, 2000, 3000, 4000, 5000, 6000],
    [1000, 2000, 3000, 4000, 5000, 6000]
]
let Month = {
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December"
}
"""


def test_long_lines_end_at_their_loosest_joints():
    assert layout(" ".join(WRAPPED.split())) == WRAPPED


def test_a_comment_stays_between_its_words():
    written = """
      # about a
    var a: binary # the first
    minimize a # gain
          # and the loss
      - 2*a

    let t[1..2] = [ # rows
    1, # one
    2
    # no more
    ]
       # the end"""
    expected = """\
# about a
var a: binary  # the first
minimize
    a  # gain
    # and the loss
    - 2 * a

let t[1..2] = [  # rows
    1,  # one
    2
    # no more
]
# the end
"""
    assert layout(written) == expected


def test_a_long_comment_wraps_nothing():
    text = f"minimize a + b  # {'word ' * 30}.\n"
    assert layout(text) == text
