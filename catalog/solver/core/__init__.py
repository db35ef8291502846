"""Every decision of the solver. Python runs these modules, and `compiled` prints them.

So they keep to the little Python that `compiled.translation` describes. The exceptions are
`kernels` and `stages`, whose functions the templates define for C and Fortran.
"""
