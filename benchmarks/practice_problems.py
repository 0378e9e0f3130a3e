"""Small everyday problems, on which the compiler's rules may be made and mended."""

from benchmarks.problem_sets import Recipes

PROBLEMS: Recipes = {
    "advertising": ("""
given reach[0..9], price[0..9], young[0..9]: int
var spots[0..9]: int in 0..6
maximize sum(reach[m] * spots[m] for m in 0..9)
require budget: sum(price[m] * spots[m] for m in 0..9) <= 200
require youth: sum(young[m] * spots[m] for m in 0..9) >= 70
""", {"reach": ((10,), 10, 60), "price": ((10,), 5, 25), "young": ((10,), 0, 8)}),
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
    "cache": ("""
given bytes[0..9], hits[0..9, 0..2]: int
var keep[0..9, 0..2]: binary
maximize sum(hits[f, s] * (keep[f, s] or keep[f, (s + 1) % 3]) for f in 0..9 for s in 0..2)
require disk for s in 0..2: sum(bytes[f] * keep[f, s] for f in 0..9) <= 30
""", {"bytes": ((10,), 4, 18), "hits": ((10, 3), 0, 40)}),
    "call_centre": ("""
given need[0..11], wage[0..11]: int
var begin[0..11]: int in 0..9
minimize sum(wage[h] * begin[h] for h in 0..11)
require staffed for h in 0..11: sum(begin[(h + 12 - k) % 12] for k in 0..3) >= need[h]
""", {"need": ((12,), 4, 16), "wage": ((12,), 8, 15)}),
    "change_making": ("""
given coin[0..6], bother[0..6]: int
var count[0..6]: int in 0..7
minimize sum(bother[c] * count[c] for c in 0..6)
require paid: sum(coin[c] * count[c] for c in 0..6) == 187
""", {"coin": ((7,), 3, 40), "bother": ((7,), 2, 6)}),
    "cover_shifts": ("""
given dislike[0..5, 0..6], need[0..6]: int
var work[0..5, 0..6]: binary
minimize sum(dislike[p, d] * work[p, d] for p in 0..5 for d in 0..6)
require staffed for d in 0..6: sum(work[p, d] for p in 0..5) >= need[d]
require contract for p in 0..5: 3 <= sum(work[p, d] for d in 0..6) <= 5
require rest for p in 0..5, d in 0..3: at most 3 of (work[p, d + k] for k in 0..3)
""", {"dislike": ((6, 7), 1, 9), "need": ((7,), 3, 4)}),
    "curve_fit": ("""
given reading[0..11]: int
var level[0..11]: int in 0..12
minimize sum((level[t] - reading[t])^2 for t in 0..11)
    + 3 * sum(abs(level[t + 1] - level[t]) for t in 0..10)
""", {"reading": ((12,), 0, 12)}),
    "cutting_rolls": ("""
given pieces[0..7, 0..3], order[0..3], waste[0..7]: int
var rolls[0..7]: int in 0..10
minimize sum((10 + waste[p]) * rolls[p] for p in 0..7)
require enough for w in 0..3: sum(pieces[p, w] * rolls[p] for p in 0..7) >= order[w]
""", {"pieces": ((8, 4), 0, 3), "order": ((4,), 10, 30), "waste": ((8,), 0, 9)}),
    "districts": ("""
given voters[0..3, 0..3]: int
var ward[0..3, 0..3]: one of 1..3
minimize sum(ward[r, c] != ward[r, c + 1] for r in 0..3 for c in 0..2)
    + sum(ward[r, c] != ward[r + 1, c] for r in 0..2 for c in 0..3)
require even for w in 1..3:
    0.28 * sum(voters) <= sum(voters[r, c] * (ward[r, c] == w) for r in 0..3 for c in 0..3)
""", {"voters": ((4, 4), 3, 15)}),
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
    "fair_shares": ("""
given worth[0..3, 0..11]: int
var owner[0..11]: one of 0..3
maximize min(sum(worth[p, g] * (owner[g] == p) for g in 0..11) for p in 0..3)
""", {"worth": ((4, 12), 1, 20)}),
    "fire_stations": ("""
given drive[0..11, 0..7]: int
var built[0..7]: binary
var served_by[0..11]: one of 0..7
minimize max(drive[t, served_by[t]] for t in 0..11)
require there for t in 0..11: built[served_by[t]]
require funds: sum(built) <= 3
""", {"drive": ((12, 8), 3, 40)}),
    "fixed_routes": ("""
given rate[0..2, 0..3], toll[0..2, 0..3], stock[0..2], want[0..3]: int
var send[0..2, 0..3]: int in 0..9
minimize sum(rate[a, b] * send[a, b] + toll[a, b] * (send[a, b] > 0) for a in 0..2 for b in 0..3)
require has for a in 0..2: sum(send[a, b] for b in 0..3) <= stock[a]
require gets for b in 0..3: sum(send[a, b] for a in 0..2) == want[b]
""", {"rate": ((3, 4), 1, 6), "toll": ((3, 4), 5, 20), "stock": ((3,), 10, 14),
      "want": ((4,), 4, 9)}),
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
    "hiring": ("""
given busy[0..7]: int
var staff[0..7]: int in 0..15
minimize sum(4 * staff[m] for m in 0..7)
    + sum(6 * max(0, staff[m + 1] - staff[m]) + 3 * max(0, staff[m] - staff[m + 1]) for m in 0..6)
    + sum(9 * max(0, busy[m] - staff[m]) for m in 0..7)
""", {"busy": ((8,), 2, 14)}),
    "hubs": ("""
given far[0..6, 0..6], mail[0..6, 0..6]: int
var hub[0..6]: one of 0..6
minimize sum(mail[a, b] * (2 * far[a, hub[a]] + far[hub[a], hub[b]] + 2 * far[hub[b], b])
    for a in 0..6 for b in 0..6 if a != b)
require own for a in 0..6: hub[hub[a]] == hub[a]
require few: exactly 2 of (hub[a] == a for a in 0..6)
""", {"far": ((7, 7), 1, 20), "mail": ((7, 7), 0, 3)}),
    "landings": ("""
given due[0..5], fine[0..5], wake[0..5]: int
var at[0..5]: int in 0..24
minimize sum(fine[p] * abs(at[p] - due[p]) for p in 0..5)
require apart for p in 0..5, q in 0..5 if p < q:
    at[p] + wake[p] <= at[q] or at[q] + wake[q] <= at[p]
""", {"due": ((6,), 7, 14), "fine": ((6,), 1, 5), "wake": ((6,), 2, 4)}),
    "magic_rows": ("""
given liked[0..2, 0..2]: int
var cell[0..2, 0..2]: int in 1..9
maximize sum(liked[r, c] * cell[r, c] for r in 0..2 for c in 0..2)
require once: all different cell
require across for r in 0..2: sum(cell[r, c] for c in 0..2) == 15
require down for c in 0..2: sum(cell[r, c] for r in 0..2) == 15
""", {"liked": ((3, 3), 0, 9)}),
    "map_labels": ("""
given rank[0..15], clash[0..15, 0..15]: int
var corner[0..15]: one of 0..3
maximize sum(rank[p] * (corner[p] > 0) for p in 0..15)
require legible for a in 0..15, b in 0..15 if a < b and clash[a, b] <= 2:
    corner[a] == 0 or corner[a] != corner[b]
""", {"rank": ((16,), 1, 20), "clash": ((16, 16), 1, 4)}),
    "menu": ("""
given price[0..17], protein[0..17], salt[0..17]: int
var dish[0..17]: binary
minimize sum(price[d] * dish[d] for d in 0..17)
require fed: sum(protein[d] * dish[d] for d in 0..17) >= 260
require mild: sum(salt[d] * dish[d] for d in 0..17) <= 90
""", {"price": ((18,), 3, 20), "protein": ((18,), 10, 70), "salt": ((18,), 5, 35)}),
    "mine": ("""
given ore[0..2, 0..5]: int
var year[0..2, 0..5]: int in 1..4
maximize sum(ore[d, c] * (4 - year[d, c]) for d in 0..2 for c in 0..5)
require slope for d in 1..2, c in 0..5, k in 0..5 if abs(c - k) <= 1: year[d - 1, k] <= year[d, c]
require trucks for y in 1..3: at most 4 of (year[d, c] == y for d in 0..2 for c in 0..5)
""", {"ore": ((3, 6), -4, 16)}),
    "parallel_machines": ("""
given time[0..11, 0..2]: int
var machine[0..11]: one of 0..2
var finish: int in 0..100
minimize finish
require done for m in 0..2: sum(time[j, m] * (machine[j] == m) for j in 0..11) <= finish
""", {"time": ((12, 3), 3, 20)}),
    "pipe_sizes": ("""
given cost[0..9, 0..3], loss[0..9, 0..3]: int
var bore[0..9]: one of 0..3
minimize sum(cost[p, bore[p]] + 8 * bore[p] for p in 0..9)
require pressure for first in {0, 5}:
    sum(loss[p, bore[p]] + 4 * (3 - bore[p]) for p in first..first + 4) <= 40
require narrowing for p in 0..8 if p != 4: bore[p] >= bore[p + 1]
""", {"cost": ((10, 4), 1, 12), "loss": ((10, 4), 0, 5)}),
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
    "quantity_discounts": ("""
given price[0..5], most[0..5]: int
var order[s in 0..5]: int in 0..most[s]
minimize sum(price[s] * order[s] - 10 * (order[s] >= 8) for s in 0..5)
require enough: sum(order) == 30
require worth_it for s in 0..5: order[s] == 0 or order[s] >= 4
""", {"price": ((6,), 5, 12), "most": ((6,), 8, 14)}),
    "ranking": ("""
given wins[0..7, 0..7]: int
var rank[0..7]: one of 1..8
maximize sum(wins[a, b] * (rank[a] < rank[b]) for a in 0..7 for b in 0..7 if a != b)
require untied: all different rank
""", {"wins": ((8, 8), 0, 9)}),
    "rectangles": ("""
given wide[0..5], tall[0..5]: int
var x[r in 0..5]: int in 0..7 - wide[r]
var y[0..5]: int in 0..10
minimize max(y[r] + tall[r] for r in 0..5)
require clear for a in 0..5, b in 0..5 if a < b:
    x[a] + wide[a] <= x[b] or x[b] + wide[b] <= x[a]
    or y[a] + tall[a] <= y[b] or y[b] + tall[b] <= y[a]
""", {"wide": ((6,), 2, 4), "tall": ((6,), 1, 4)}),
    "referees": ("""
given travel[0..11, 0..4], grade[0..4], level[0..11]: int
var referee[0..11]: one of 0..4
minimize sum(travel[m, referee[m]] for m in 0..11)
require able for m in 0..11: grade[referee[m]] >= level[m]
require daily for d in 0..3: all different (referee[3 * d + k] for k in 0..2)
require shared for r in 0..4: 2 <= sum(referee[m] == r for m in 0..11) <= 3
""", {"travel": ((12, 5), 5, 60), "grade": ((5,), 2, 4), "level": ((12,), 1, 2)}),
    "release_plan": ("""
given worth[0..19], effort[0..19], needs[0..19]: int
var ship[0..19]: binary
maximize sum(worth[f] * ship[f] for f in 0..19)
require budget: sum(effort[f] * ship[f] for f in 0..19) <= 160
require basis for f in 0..19 if needs[f] < f: ship[f] implies ship[needs[f]]
""", {"worth": ((20,), 1, 50), "effort": ((20,), 5, 40), "needs": ((20,), 0, 19)}),
    "servers": ("""
given cores[0..9], memory[0..9], rent[0..4]: int
var host[0..9]: one of 0..4
minimize sum(rent[h] * any(host[v] == h for v in 0..9) for h in 0..4)
require busy for h in 0..4: sum(cores[v] * (host[v] == h) for v in 0..9) <= 12
require full for h in 0..4: sum(memory[v] * (host[v] == h) for v in 0..9) <= 32
""", {"cores": ((10,), 1, 5), "memory": ((10,), 2, 14), "rent": ((5,), 10, 30)}),
    "shortest_way": ("""
given km[0..7, 0..7], toll[0..7, 0..7]: int
var use[a in 0..7, b in 0..7 if a < b and b <= a + 3]: binary
let Road = {(a, b) for a in 0..7 for b in 0..7 if a < b and b <= a + 3}
minimize sum(km[a, b] * use[a, b] for (a, b) in Road)
require through for v in 0..7:
    sum(use[a, b] for (a, b) in Road if a == v) - sum(use[a, b] for (a, b) in Road if b == v)
    == (v == 0) - (v == 7)
require purse: sum(toll[a, b] * use[a, b] for (a, b) in Road) <= 30
""", {"km": ((8, 8), 5, 40), "toll": ((8, 8), 1, 20)}),
    "spare_parts": ("""
given fails[0..7], mass[0..7]: int
var spares[0..7]: int in 0..5
minimize sum(fails[p] * (5 - spares[p])^2 for p in 0..7)
require carried: sum(mass[p] * spares[p] for p in 0..7) <= 110
""", {"fails": ((8,), 1, 9), "mass": ((8,), 2, 12)}),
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
    "time_windows": ("""
given drive[0..5, 0..5], opens[0..5]: int
var stop[0..5]: one of 0..5
var arrive[0..5]: int in 0..40
minimize arrive[5]
require once: all different stop
require open for k in 0..5: opens[stop[k]] <= arrive[k] <= opens[stop[k]] + 18
require driving for k in 0..4: arrive[k + 1] >= arrive[k] + drive[stop[k], stop[k + 1]]
""", {"drive": ((6, 6), 2, 8), "opens": ((6,), 0, 16)}),
    "tv_breaks": ("""
given seconds[0..11], pays[0..11, 0..2], brand[0..11]: int
var airs[0..11, 0..2]: binary
maximize sum(pays[a, b] * airs[a, b] for a in 0..11 for b in 0..2)
require once for a in 0..11: at most one of (airs[a, b] for b in 0..2)
require length for b in 0..2: sum(5 * seconds[a] * airs[a, b] for a in 0..11) <= 60
require rivals for b in 0..2, k in 0..3: at most one of (airs[a, b] for a in 0..11 if brand[a] == k)
""", {"seconds": ((12,), 2, 8), "pays": ((12, 3), 10, 70), "brand": ((12,), 0, 3)}),
    "warehouses": ("""
given rent[0..4], haul[0..9, 0..4], size[0..9]: int
var open[0..4]: binary
var source[0..9]: one of 0..4
minimize sum(rent[w] * open[w] for w in 0..4) + sum(haul[c, source[c]] for c in 0..9)
require room for w in 0..4: sum(size[c] * (source[c] == w) for c in 0..9) <= 25 * open[w]
""", {"rent": ((5,), 30, 80), "haul": ((10, 5), 2, 30), "size": ((10,), 2, 9)}),
}  # fmt: skip
