"""From a flat program to bits, penalties, proved weights and the matrix."""
