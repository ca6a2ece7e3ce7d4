"""The choice of a thrust bearing's grooves, as a problem for `solvers.search`.

problem      the problem as the search sees it
evaluation   the objective and the limits as smooth functions of the design, with their gradients
screening    random designs to start from
goal         what is asked: the bearing, the objective and the limits
"""
