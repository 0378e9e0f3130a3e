"""The `.qpm` format: a compiled model, whole, as data only."""
