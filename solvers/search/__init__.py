"""A global search for the best design within limits. It knows nothing of what is designed.

A design is a vector of continuous variables and one whole number, its count. The user of this package derives
a class from `problem.Problem`, and calls `optimize.find_optima`.

Read in this order:

    problem      what a user provides: variables, limits, a cheap smooth model, and an accurate check
    optimize     one optimization from end to end
    multistart   the global part: many starts, of which the best are carried on
    sqp          the local part: one run of SLSQP
    finish       from the cheap model's optimum to one that meets the limits on the accurate check
    obstacles    which limit is in the way, when no design meets them all
    sweep        a grid of optimizations that learn from their neighbours
    checkpoints  saving finished work
    designs      the records that all of these pass around
"""
