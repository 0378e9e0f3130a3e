"""QUBO files, out and in. `table` lists the formats."""
