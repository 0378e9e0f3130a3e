"""Users' data, from Python values and from files, fitted to a problem's `given` names."""
