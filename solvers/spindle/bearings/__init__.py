"""Each kind of bearing, as the rotor feels it. SI units.

`coefficients` says what the rotor needs to know of a bearing. A new kind of bearing is a module here that
gives a `RunningBearing`, and a line in `dynamics.spindle`.
"""
