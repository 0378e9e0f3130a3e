"""Models from other tools, LP, MPS and dimod, as a `Program`."""
