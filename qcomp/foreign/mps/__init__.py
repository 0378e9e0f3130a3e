"""The MPS format, free and fixed, with the extensions of CPLEX, Gurobi and SCIP."""
