"""The compiled model, and the way from its bits to values and back."""
