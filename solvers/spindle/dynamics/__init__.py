"""The rotor on its bearings. SI units. Each module builds on those above it:

rotor      the equations of motion, and the response to a force
modes      their roots
runout     the response to the waviness of ball bearings
spindle    all the bearings of a request, at a temperature and some speeds
campbell   modes followed over speed, and the critical speeds
"""
