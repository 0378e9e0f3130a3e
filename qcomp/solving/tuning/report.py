"""What tuning changed and what that gained, as lines of a model's summary."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import listing
from qcomp.model.model import Model, changed, compiled_of
from qcomp.solving.tuning.trials import Batch, joined

_MOST_CHANGES = 8
# Standard errors on either side, for 95%.
_REACH = 1.96


def kept(model: Model, reason: str) -> Model:
    return changed(model, _tuning=(*model._tuning, ("tuned", f"the model is kept, since {reason}")))


def account_of(
    model: Model, new: Sequence[Batch], old: Sequence[Batch], budget: str, is_confirmed: bool
) -> tuple[tuple[str, str], ...]:
    """`new` are the reads of this model, and `old` those of the one that it takes the place of."""
    changes = list(_changes(model))
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = [f"{len(changes) - _MOST_CHANGES:,} more changes"]
    source = "fresh reads" if is_confirmed else "the reads so far, which no fresh ones confirm"
    return (
        ("tuned", f"by {budget}"),
        *(("changed", each) for each in changes),
        *(("gained", each) for each in _gains(model, new, old)),
        ("", f"those figures are from {source}, with 95% intervals"),
    )


def _changes(model: Model) -> Iterator[str]:
    compiled = compiled_of(model)
    flat, profile = compiled.layout.lowered, compiled.options.profile
    if model._placement and model._placement.chain_factor != 1:
        yield f"chains: {model._placement.chain_factor:.2g} times the usual strength"
    if profile is None:
        return
    if compiled.options.favour == "bits" and flat is compiled.layout.flat:
        yield "encodings: the fewest bits"
    for family, (start, end) in zip(flat.families, pairwise(flat.family_starts.tolist())):
        if start < end:
            factors = dict.fromkeys(
                f"{f(profile.factors[start:end]):.2g}" for f in (np.min, np.max)
            )
            times = f"{' to '.join(factors)} times " * ([*factors] != ["1"])
            parts = [f"{times}the proved weight"]
            parts += ["no slack"] * bool(profile.is_unbalanced[start:end].any())
            parts += ["multipliers"] * bool(profile.multipliers[start:end].any())
            yield f"{family.name}: {listing(parts)}"


def _gains(model: Model, new: Sequence[Batch], old: Sequence[Batch]) -> Iterator[str]:
    (is_new, new_costs), (is_old, old_costs) = joined(new), joined(old)
    yield f"feasible reads: from {_share(is_old)} to {_share(is_new)}"
    if not is_new.any():
        means = (
            f"{each.mean():.3g} ± {_REACH * each.std() / math.sqrt(len(each)):.2g}"
            for each in (old_costs, new_costs)
        )
        yield "broken rows in a read: from {} to {}".format(*means)
        return
    sign = compiled_of(model).program.sign
    best = new_costs[is_new].min()
    if is_old.any():
        earlier = old_costs[is_old].min()
        yield f"best objective: from {sign * earlier + 0:.12g} to {sign * best + 0:.12g}"
        shares = (_share(flags & (costs <= earlier)) for flags, costs in (joined(old), joined(new)))
        yield "reads that reach {:.12g}: from {} to {}".format(sign * earlier + 0, *shares)
    else:
        yield f"best objective: from none to {sign * best + 0:.12g}"


def _share(flags: Array) -> str:
    """With Wilson's interval."""
    share, pull = flags.mean(), _REACH**2 / len(flags)
    middle = (share + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return f"{share:.0%} ({max(middle - reach, 0):.0%} to {middle + reach:.0%})"
