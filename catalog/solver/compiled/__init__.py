"""Prints the core as C and Fortran. Only the kernels in `templates/` are written by hand."""
