"""Which ways of making a move a landscape has any use for. The kernel learns which of them pay."""

from __future__ import annotations

import numpy as np

from qcomp.solving.search.kernel import rounds as way
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.layout import Layout


def arms_for(landscape: Landscape, layout: Layout) -> list[tuple[int, int]]:
    """Pairs of where a wish comes from, and how it is granted. Those that mend come last."""
    units, loose = landscape.units, layout["loose"]
    has_limits = bool(len(landscape.rows) or len(landscape.followers) or layout["wholes"])
    sources = [way.ANYWHERE, way.NEAR_RECENT]
    sources += [way.BROKEN_ROW] * has_limits + [way.OBJECTIVE] * bool(layout["priced_count"])
    has_kin = (units.kin_end - units.kin_first)[loose] > 1
    is_wide, is_choice = units.sizes[loose] > 2, units.is_choice[loose]
    moves_alone = not landscape.is_permuted[loose].all()
    actions = {
        way.ALONE: moves_alone,
        way.CHAIN: moves_alone and has_limits,
        way.SWAP: has_kin.any(),
        way.SWAP_NEAR: has_kin.any(),
        way.TRANSFER: (is_wide & ~is_choice).any(),
        way.CARRY: (has_kin & (is_wide | is_choice)).any(),
        way.REVERSE: (has_kin & (is_wide | is_choice)).any(),
        way.REJOIN: layout["graphs"],
        way.RESCHEDULE: layout["jobs"],
        way.RELOCATE: landscape.routes,
        way.EXCHANGE: landscape.routes,
        way.CROSS: landscape.routes,
    }
    arms = [(source, action) for action, suits in actions.items() if suits for source in sources]
    arms += [(way.RECENT, each) for each in (way.ALONE, way.CHAIN) if actions[each]]
    if not moves_alone and has_limits and not landscape.routes:
        arms += [(way.BROKEN_ROW, way.ALONE), (way.BROKEN_ROW, way.CHAIN)]
    if landscape.orders and not moves_alone and layout["priced_count"]:
        arms += [(way.OBJECTIVE, way.ALONE)]
    if layout["switches"]:
        has_prices = bool(np.any(layout["price"][layout["user"]]))
        closings = [way.CLOSE, way.OPEN, way.REPLACE] * has_prices + [way.EMPTY]
        arms += [(way.ANYWHERE, each) for each in closings]
    if all(source == way.BROKEN_ROW for source, _ in arms):
        arms += [(way.ANYWHERE, way.ALONE)]
    return sorted(arms, key=lambda arm: arm[0] == way.BROKEN_ROW)
