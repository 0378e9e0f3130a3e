"""From a flat program to a smaller one. `rules` has the table; each rule has a file."""
