"""The colours, and the short labels, that the pictures of answers share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

PLAIN, FAINT, INK = "#e2e8f0", "#b8c2cc", "#4a5568"
COLOURS = (
    *("#2b6cb0", "#dd6b20", "#2f855a", "#c53030", "#6b46c1"),
    *("#b7791f", "#b83280", "#2c7a7b", "#4a5568"),
)


def colours_for(kinds: Iterable[Any]) -> dict[Any, str]:
    """One of its own for each, dark enough for white text."""
    from matplotlib.colors import hsv_to_rgb, to_hex

    ordered = sorted(dict.fromkeys(kinds), key=lambda each: (len(str(each)), str(each)))
    if len(ordered) <= len(COLOURS):
        return dict(zip(ordered, COLOURS))
    return {
        each: to_hex(hsv_to_rgb((at / len(ordered), 0.8, 0.55 + 0.25 * (at % 2))))
        for at, each in enumerate(ordered)
    }


def brief(value: Any) -> str:
    parts = value if isinstance(value, tuple) else (value,)
    text = ", ".join(f"{part:.4g}" if isinstance(part, float) else str(part) for part in parts)
    return text if len(text) <= 24 else text[:23] + "…"
