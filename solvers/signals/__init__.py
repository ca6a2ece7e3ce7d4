"""Spectra and line fitting for sampled signals."""
