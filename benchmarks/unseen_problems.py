"""Twenty problems that no rule of the compiler was made on.

Keep them so: mend a rule on `practice_problems`, and use these only to see whether it carries over.
"""

from benchmarks.problem_sets import Recipes

PROBLEMS: Recipes = {
    "bakery": ("""
given uses[0..6, 0..3], margin[0..6], store[0..3]: int
var trays[0..6]: int in 0..12
maximize sum(margin[p] * trays[p] for p in 0..6)
require pantry for i in 0..3: sum(uses[p, i] * trays[p] for p in 0..6) <= store[i]
""", {"uses": ((7, 4), 0, 6), "margin": ((7,), 4, 20), "store": ((4,), 50, 90)}),
    "battery": ("""
given tariff[0..9], use[0..9]: int
var buy[0..9]: int in 0..8
var charge[0..10]: int in 0..10
minimize sum(tariff[h] * buy[h] for h in 0..9)
require flat: charge[0] == 0
require flow for h in 0..9: charge[h + 1] == charge[h] + buy[h] - use[h]
""", {"tariff": ((10,), 2, 20), "use": ((10,), 1, 6)}),
    "cargo_holds": ("""
given mass[0..13], fare[0..13]: int
var hold[0..13]: one of 0..3
let load[h in 1..3] = sum(mass[c] * (hold[c] == h) for c in 0..13)
maximize sum(fare[c] * (hold[c] != 0) for c in 0..13)
require strength for h in 1..3: load[h] <= 35
require trim: abs(load[1] - load[3]) <= 4
""", {"mass": ((14,), 4, 20), "fare": ((14,), 10, 60)}),
    "clusters": ("""
given x[0..14], y[0..14]: int
var group[0..14]: one of 1..3
minimize sum((abs(x[a] - x[b]) + abs(y[a] - y[b])) * (group[a] == group[b])
    for a in 0..14 for b in 0..14 if a < b)
require big_enough for g in 1..3: at least 4 of (group[p] == g for p in 0..14)
""", {"x": ((15,), 0, 20), "y": ((15,), 0, 20)}),
    "colour_changes": ("""
given wash[0..7, 0..7], urgent[0..7]: int
var batch[0..7]: one of 0..7
minimize sum(wash[batch[t], batch[t + 1]] for t in 0..6) + sum(t * urgent[batch[t]] for t in 0..7)
require once: all different batch
""", {"wash": ((8, 8), 2, 30), "urgent": ((8,), 0, 3)}),
    "committees": ("""
given keen[0..11, 0..3], senior[0..11]: int
var sits[0..11, 0..3]: binary
maximize sum(keen[p, c] * sits[p, c] for p in 0..11 for c in 0..3)
require seats for c in 0..3: sum(sits[p, c] for p in 0..11) == 4
require fair for p in 0..11: 1 <= sum(sits[p, c] for c in 0..3) <= 2
require led for c in 0..3: at least one of (sits[p, c] for p in 0..11 if senior[p] == 1)
""", {"keen": ((12, 4), 0, 9), "senior": ((12,), 0, 2)}),
    "keyboard": ("""
given pairs[0..7, 0..7], reach[0..7, 0..7]: int
var key[0..7]: one of 0..7
minimize sum(pairs[a, b] * reach[key[a], key[b]] for a in 0..7 for b in 0..7 if a != b)
require own: all different key
""", {"pairs": ((8, 8), 0, 5), "reach": ((8, 8), 1, 9)}),
    "maintenance": ("""
given output[0..7], weeks[0..7], spare[0..9]: int
var begin[u in 0..7]: int in 0..10 - weeks[u]
let down[w in 0..9] = sum(output[u] * (begin[u] <= w and w < begin[u] + weeks[u]) for u in 0..7)
maximize min(spare[w] - down[w] for w in 0..9)
""", {"output": ((8,), 3, 12), "weeks": ((8,), 1, 3), "spare": ((10,), 25, 45)}),
    "operating_rooms": ("""
given length[0..10], wait[0..10]: int
var day[0..10]: one of 1..4
minimize sum(wait[p] * day[p] for p in 0..10)
    + 5 * sum(max(0, sum(length[p] * (day[p] == d) for p in 0..10) - 12) for d in 1..4)
""", {"length": ((11,), 2, 8), "wait": ((11,), 1, 6)}),
    "portfolio": ("""
given gain[0..15], factor[0..15, 0..2], sector[0..15]: int
var hold[0..15]: binary
minimize sum(sum(factor[s, k] * hold[s] for s in 0..15)^2 for k in 0..2)
require names: sum(hold) == 6
require earns: sum(gain[s] * hold[s] for s in 0..15) >= 52
require spread for k in 0..3: at most 2 of (hold[s] for s in 0..15 if sector[s] == k)
""", {"gain": ((16,), 2, 14), "factor": ((16, 3), -1, 5), "sector": ((16,), 0, 3)}),
    "project_crew": ("""
given days[0..6], crew[0..6], after[0..6]: int
var start[0..6]: int in 0..14
minimize max(start[t] + days[t] for t in 0..6)
require order for t in 0..6 if after[t] < t: start[t] >= start[after[t]] + days[after[t]]
require hands for d in 0..17:
    sum(crew[t] * (start[t] <= d and d < start[t] + days[t]) for t in 0..6) <= 5
""", {"days": ((7,), 1, 4), "crew": ((7,), 1, 4), "after": ((7,), 0, 6)}),
    "rounding_a_table": ("""
given tenths[0..3, 0..4]: int
var shown[0..3, 0..4]: int in 0..6
minimize sum(abs(10 * shown[r, c] - tenths[r, c]) for r in 0..3 for c in 0..4)
require across for r in 0..3: sum(shown[r, c] for c in 0..4) == 16
require down for c in 0..4: 12 <= sum(shown[r, c] for r in 0..3) <= 13
""", {"tenths": ((4, 5), 5, 55)}),
    "satellite": ("""
given worth[0..9], opens[0..9], turn[0..9, 0..9]: int
var taken[0..9]: binary
var at[p in 0..9]: int in opens[p]..opens[p] + 4
maximize sum(worth[p] * taken[p] for p in 0..9)
require slew for a in 0..9, b in 0..9 if a < b:
    taken[a] and taken[b] implies abs(at[a] - at[b]) >= turn[a, b]
""", {"worth": ((10,), 5, 40), "opens": ((10,), 0, 12), "turn": ((10, 10), 2, 5)}),
    "sensors": ("""
given sees[0..19, 0..15], cost[0..15]: int
var fit[0..15]: binary
minimize sum(cost[s] * fit[s] for s in 0..15)
require watched: at least 17 of (any(fit[s] for s in 0..15 if sees[z, s] == 1) for z in 0..19)
""", {"sees": ((20, 16), 1, 5), "cost": ((16,), 5, 25)}),
    "shelves": ("""
given width[0..7], sales[0..7]: int
var facings[0..7]: int in 0..5
var shelf[0..7]: one of 1..3
maximize sum(sales[p] * min(facings[p], 3) + facings[p] for p in 0..7)
require fits for s in 1..3: sum(width[p] * facings[p] * (shelf[p] == s) for p in 0..7) <= 18
""", {"width": ((8,), 2, 5), "sales": ((8,), 2, 12)}),
    "trucks": ("""
given carries[0..3], hire[0..3, 0..3], freight[0..3]: int
var sent[0..3, 0..3]: int in 0..4
minimize sum(hire[k, r] * sent[k, r] for k in 0..3 for r in 0..3)
require moved for r in 0..3: sum(carries[k] * sent[k, r] for k in 0..3) >= freight[r]
require fleet for k in 0..3: sum(sent[k, r] for r in 0..3) <= 5
""", {"carries": ((4,), 3, 12), "hire": ((4, 4), 8, 30), "freight": ((4,), 12, 30)}),
    "two_way_split": ("""
given talk[0..19, 0..19]: int
var side[0..19]: binary
minimize sum(max(0, talk[a, b]) * (side[a] != side[b]) for a in 0..19 for b in 0..19 if a < b)
require halves: sum(side) == 10
""", {"talk": ((20, 20), -15, 9)}),
    "water": ("""
given rain[0..7], price[0..7]: int
var release[0..7]: int in 0..9
let level[t in 0..7] = 10 + sum(rain[u] - release[u] for u in 0..t)
maximize sum(price[t] * release[t] for t in 0..7)
require banks for t in 0..7: 4 <= level[t] <= 18
require gentle for t in 0..6: abs(release[t + 1] - release[t]) <= 4
""", {"rain": ((8,), 0, 7), "price": ((8,), 2, 15)}),
    "wiring": ("""
given length[0..7, 0..7]: int
var parent[1..7]: one of 0..7
var hops[0..7]: int in 0..7
minimize sum(length[v, parent[v]] for v in 1..7)
require rooted for v in 1..7: hops[v] == hops[parent[v]] + 1
require ports for p in 0..7: at most 2 of (parent[v] == p for v in 1..7)
""", {"length": ((8, 8), 3, 40)}),
    "workloads": ("""
given credits[0..13], before[0..13]: int
var term[0..13]: int in 1..4
let load[t in 1..4] = sum(credits[c] * (term[c] == t) for c in 0..13)
minimize max(load) - min(load) + sum(term[c] for c in 0..3)
require first for c in 0..13 if before[c] < c - 4: term[before[c]] < term[c]
""", {"credits": ((14,), 2, 8), "before": ((14,), 0, 13)}),
}  # fmt: skip
