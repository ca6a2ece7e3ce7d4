"""Each unit's size in SI units. Multiply by it to get SI, and divide by it to get back.

>>> clearance = 3.0 * MICROMETRE  # m
>>> clearance_um = clearance / MICROMETRE
"""

import math

MILLIMETRE = 1e-3
MICROMETRE = 1e-6
NANOMETRE = 1e-9
CUBIC_MILLIMETRE = 1e-9
GRAM = 1e-3
MILLIGRAM = 1e-6
KILOPASCAL = 1e3
MEGAPASCAL = 1e6
GIGAPASCAL = 1e9
NEWTON_MILLIMETRE = 1e-3
MILLIWATT = 1e-3
CENTISTOKES = 1e-6
RPM = 2 * math.pi / 60
"""In rad/s."""
PPM = 1e-6

SECONDS_PER_MINUTE = 60.0
STANDARD_GRAVITY = 9.80665
"""In m/s²."""
ATMOSPHERE = 101_325.0
"""In Pa. A gauge pressure is the pressure above this."""
ZERO_CELSIUS = 273.15
"""In K."""
