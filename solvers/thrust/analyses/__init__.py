"""One module for each analysis, from its request to its result. The others are what they share.

requests     a request's tolerances, limits and bounds in SI units
performance  the figures and warnings that every analysis reports for a bearing
tables       the bulk numbers of a bearing
warm_up      compiling the kernels before the first job
"""
