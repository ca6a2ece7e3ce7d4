"""Sampled signals: their spectra, their lines and their timing. Nothing here knows what made a signal.

From the bottom up:

- `spline`: cubic splines with even knots, on which the rest is built.
- `resampling`, `spectra` and `periodogram`: fewer samples, and amplitude spectra.
- `harmonics` and `sinusoids`: least squares for a periodic signal, and for a sum of lines.
- `pulses` and `phase`: the count of cycles, from a pulse train or from the phase of a line.
- `line_search`: which lines a signal holds, tested against its noise.
"""
