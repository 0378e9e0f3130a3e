"""Twenty problems that no rule of the compiler was made on, with seeded random data.

Keep them so: mend a rule on other problems, and use these only to see whether it carries over.
"""

from __future__ import annotations

from typing import Any

import numpy as np

# By name: the text, and for each table its shape and its least and most value.
_PROBLEMS: dict[str, tuple[str, dict[str, tuple[tuple[int, ...], int, int]]]] = {
    "agents_for_jobs": ("""
given cost[0..11, 0..2], hours[0..11, 0..2]: int
var agent[0..11]: one of 0..2
minimize sum(cost[j, agent[j]] for j in 0..11)
require day for a in 0..2: sum(hours[j, a] * (agent[j] == a) for j in 0..11) <= 44
""", {"cost": ((12, 3), 5, 40), "hours": ((12, 3), 5, 20)}),
    "ambulance_posts": ("""
given minutes[0..13, 0..13], people[0..13]: int
var post[0..13]: binary
maximize sum(people[d] * any(post[p] for p in 0..13 if minutes[d, p] <= 6) for d in 0..13)
require fleet: at most 3 of post
""", {"minutes": ((14, 14), 1, 30), "people": ((14,), 10, 99)}),
    "auction": ("""
given wants[0..29, 0..14], bid[0..29]: int
var win[0..29]: binary
maximize sum(bid[b] * win[b] for b in 0..29)
require sold for g in 0..14: at most 2 of (win[b] for b in 0..29 if wants[b, g] == 1)
""", {"wants": ((30, 15), 1, 4), "bid": ((30,), 20, 300)}),
    "bandwidth": ("""
given link[0..7, 0..7]: int
var place[0..7]: int in 1..8
minimize sum(abs(place[a] - place[b]) for a in 0..7 for b in 0..7 if a < b and link[a, b] == 1)
require apart: all different place
""", {"link": ((8, 8), 1, 3)}),
    "call_centre": ("""
given need[0..11], wage[0..11]: int
var begin[0..11]: int in 0..9
minimize sum(wage[h] * begin[h] for h in 0..11)
require staffed for h in 0..11: sum(begin[(h + 12 - k) % 12] for k in 0..3) >= need[h]
""", {"need": ((12,), 4, 16), "wage": ((12,), 8, 15)}),
    "cutting_rolls": ("""
given pieces[0..7, 0..3], order[0..3], waste[0..7]: int
var rolls[0..7]: int in 0..10
minimize sum((10 + waste[p]) * rolls[p] for p in 0..7)
require enough for w in 0..3: sum(pieces[p, w] * rolls[p] for p in 0..7) >= order[w]
""", {"pieces": ((8, 4), 0, 3), "order": ((4,), 10, 30), "waste": ((8,), 0, 9)}),
    "diverse_panel": ("""
given unlike[0..23, 0..23]: int
var pick[0..23]: binary
maximize sum(unlike[a, b] * pick[a] * pick[b] for a in 0..23 for b in 0..23 if a < b)
require seats: exactly 7 of pick
""", {"unlike": ((24, 24), 0, 20)}),
    "even_teams": ("""
given skill[0..11]: int
var team[0..11]: one of 1..3
let strength[t in 1..3] = sum(skill[p] * (team[p] == t) for p in 0..11)
minimize max(strength)
require sizes for t in 1..3: exactly 4 of (team[p] == t for p in 0..11)
""", {"skill": ((12,), 3, 30)}),
    "frequencies": ("""
given gap[0..8, 0..8]: int
var channel[0..8]: int in 1..14
minimize max(channel)
require clear for a in 0..8, b in 0..8 if a < b and gap[a, b] > 0:
    abs(channel[a] - channel[b]) >= gap[a, b]
""", {"gap": ((9, 9), -2, 3)}),
    "gate_assignment": ("""
given lands[0..11], walk[0..11, 0..4]: int
var gate[0..11]: one of 0..4
minimize sum(walk[f, gate[f]] for f in 0..11)
require free for f in 0..11, g in 0..11 if f < g and abs(lands[f] - lands[g]) < 4:
    gate[f] != gate[g]
""", {"lands": ((12,), 0, 30), "walk": ((12, 5), 10, 90)}),
    "generators": ("""
given load[0..3], most[0..3], fuel[0..3], idle[0..3]: int
var on[0..3, 0..3]: binary
var power[g in 0..3, 0..3]: int in 0..most[g]
minimize sum(idle[g] * on[g, t] + fuel[g] * power[g, t] for g in 0..3 for t in 0..3)
require met for t in 0..3: sum(power[g, t] for g in 0..3) == load[t]
require running for g in 0..3, t in 0..3: power[g, t] <= most[g] * on[g, t]
""", {"load": ((4,), 8, 20), "most": ((4,), 6, 10), "fuel": ((4,), 1, 6), "idle": ((4,), 5, 25)}),
    "landings": ("""
given due[0..5], fine[0..5], wake[0..5]: int
var at[0..5]: int in 0..24
minimize sum(fine[p] * abs(at[p] - due[p]) for p in 0..5)
require apart for p in 0..5, q in 0..5 if p < q:
    at[p] + wake[p] <= at[q] or at[q] + wake[q] <= at[p]
""", {"due": ((6,), 7, 14), "fine": ((6,), 1, 5), "wake": ((6,), 2, 4)}),
    "menu": ("""
given price[0..17], protein[0..17], salt[0..17]: int
var dish[0..17]: binary
minimize sum(price[d] * dish[d] for d in 0..17)
require fed: sum(protein[d] * dish[d] for d in 0..17) >= 260
require mild: sum(salt[d] * dish[d] for d in 0..17) <= 90
""", {"price": ((18,), 3, 20), "protein": ((18,), 10, 70), "salt": ((18,), 5, 35)}),
    "pipeline_of_stages": ("""
given time[0..3, 0..1]: int
var start[0..3, 0..1]: int in 0..22
minimize sum(start[j, 1] + time[j, 1] for j in 0..3)
require flow for j in 0..3: start[j, 1] >= start[j, 0] + time[j, 0]
require alone for m in 0..1, a in 0..3, b in 0..3 if a < b:
    start[a, m] + time[a, m] <= start[b, m] or start[b, m] + time[b, m] <= start[a, m]
""", {"time": ((4, 2), 1, 5)}),
    "price_ladder": ("""
given sales[0..7, 0..5]: int
var level[0..7]: int in 0..5
maximize sum((level[w] + 5) * sales[w, level[w]] for w in 0..7)
require gentle for w in 0..6: abs(level[w + 1] - level[w]) <= 1
require stock: sum(sales[w, level[w]] for w in 0..7) <= 100
""", {"sales": ((8, 6), 4, 25)}),
    "ranking": ("""
given wins[0..7, 0..7]: int
var rank[0..7]: one of 1..8
maximize sum(wins[a, b] * (rank[a] < rank[b]) for a in 0..7 for b in 0..7 if a != b)
require untied: all different rank
""", {"wins": ((8, 8), 0, 9)}),
    "release_plan": ("""
given worth[0..19], effort[0..19], needs[0..19]: int
var ship[0..19]: binary
maximize sum(worth[f] * ship[f] for f in 0..19)
require budget: sum(effort[f] * ship[f] for f in 0..19) <= 160
require basis for f in 0..19 if needs[f] < f: ship[f] implies ship[needs[f]]
""", {"worth": ((20,), 1, 50), "effort": ((20,), 5, 40), "needs": ((20,), 0, 19)}),
    "suppliers": ("""
given fee[0..4], price[0..4, 0..2], most[0..4, 0..2], need[0..2]: int
var buy[s in 0..4, g in 0..2]: int in 0..most[s, g]
minimize sum(price[s, g] * buy[s, g] for s in 0..4 for g in 0..2)
    + sum(fee[s] * any(buy[s, g] > 0 for g in 0..2) for s in 0..4)
require bought for g in 0..2: sum(buy[s, g] for s in 0..4) >= need[g]
""", {"fee": ((5,), 10, 40), "price": ((5, 3), 2, 9), "most": ((5, 3), 4, 12),
      "need": ((3,), 8, 16)}),
    "talks_in_rooms": ("""
given both[0..11, 0..11]: int
var slot[0..11]: one of 1..4
minimize sum(both[a, b] * (slot[a] == slot[b]) for a in 0..11 for b in 0..11 if a < b)
require rooms for s in 1..4: at most 3 of (slot[t] == s for t in 0..11)
require track: slot[0] == slot[1] and slot[2] != slot[3]
""", {"both": ((12, 12), 1, 15)}),
    "warehouses": ("""
given rent[0..4], haul[0..9, 0..4], size[0..9]: int
var open[0..4]: binary
var source[0..9]: one of 0..4
minimize sum(rent[w] * open[w] for w in 0..4) + sum(haul[c, source[c]] for c in 0..9)
require room for w in 0..4: sum(size[c] * (source[c] == w) for c in 0..9) <= 25 * open[w]
""", {"rent": ((5,), 30, 80), "haul": ((10, 5), 2, 30), "size": ((10,), 2, 9)}),
}  # fmt: skip


def problems() -> dict[str, tuple[str, dict[str, Any]]]:
    """By name: the text and its data."""
    random = np.random.default_rng(2026)
    return {
        name: (
            text,
            {
                table: random.integers(low, high, shape, endpoint=True).tolist()
                for table, (shape, low, high) in tables.items()
            },
        )
        for name, (text, tables) in _PROBLEMS.items()
    }
