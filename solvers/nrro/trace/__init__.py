"""From a probe's readings to the shaft's angle, and to the motion that repeats and the motion that does not.

It needs no bearing. `front_end.analyze_trace` is the way in. From the bottom up:

- `samples`, `mains` and `notices`: the readings, where hum may be, and the warnings.
- `shaft_line`: which line of the spectrum is the shaft.
- `separation`: drift, synchronous motion and NRRO, at a known angle.
- `tracking`: corrects the angle by the phase of the synchronous motion.
- `rotation`: the angle, from an index pulse, an angle column or the trace itself.
- `front_end`: all of these steps in order.
- `error_motion`: the figures and the polar plot of a spindle analyser.
"""
