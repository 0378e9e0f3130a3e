"""From .qp text to a checked `Spec`. Knows no data."""
