"""Chips: their graphs, and chains of qubits on those for a matrix's bits."""
