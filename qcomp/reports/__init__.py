"""What people read: summaries, derivations and pictures."""
