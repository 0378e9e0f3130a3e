"""Finds the chip, if there is one, that a sampler's problems must already fit."""

from __future__ import annotations

from typing import Any


class _OverChip:
    """A composite that hands problems on to a chip as they are, such as one that reverses spins.

    Ocean's composites do not pass on their chip's graph, ranges or client, so this does.
    """

    def __init__(self, composite: Any, chip: Any) -> None:
        self.sample, self.parameters = composite.sample, composite.parameters
        self._chip = chip

    def __getattr__(self, name: str) -> Any:
        return getattr(self._chip, name)


def is_chip(sampler: Any) -> bool:
    """Whether it takes only problems on its own graph. One that embeds them by itself does not,
    though it may show the graph of the last problem that it was given."""
    return getattr(sampler, "edgelist", None) is not None and not _embeds_once(sampler)


def with_its_chip(sampler: Any, for_many_problems: bool = False) -> Any:
    """The sampler, made to show the graph of a chip that lies under its composites."""
    if for_many_problems and _embeds_once(sampler):
        sampler = sampler.child
    inner = sampler
    while not is_chip(inner):
        children = getattr(inner, "children", None)
        if not children or _embeds(inner):
            return sampler
        inner = children[0]
    return sampler if inner is sampler else _OverChip(sampler, inner)


def _embeds(composite: Any) -> bool:
    """Any composite inherits the settings of those under it, so only its own tell."""
    own, inherited = (
        getattr(each, "parameters", None) or () for each in (composite, composite.children[0])
    )
    return hasattr(composite, "find_embedding") or "chain_strength" in {*own} - {*inherited}


def _embeds_once(sampler: Any) -> bool:
    return type(sampler).__name__ == "LazyFixedEmbeddingComposite"
