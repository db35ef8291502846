"""The adaptive solver: `solve`, `Solver`, `Stabilized`, and the same solver in C and Fortran."""
