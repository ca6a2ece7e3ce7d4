"""The distribution of a gap, by RSS, Monte Carlo and convolution, and least squares."""
