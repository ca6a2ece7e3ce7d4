"""One ball bearing with errors of form, after Kim, Choi and Yoon. SI units.

Each module builds on those above it:

    kinematics                 the speeds of cage and balls, and the lines that they give
    hertz, preload             the perfect bearing under preload
    waves                      errors of form as each ball meets them
    roundness, form_errors     those errors as a request states or measures them
    newton, motion             the shaft's equilibrium at each instant
    lattice, spectrum          the exact lines of that motion, and its long-run rms
    record                     the same motion in time
    notices, operating_point   all of this for one preload, with its warnings
    line_table                 the lines as a table
"""
