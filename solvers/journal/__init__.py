"""The herringbone journal bearing: `analyses` answer requests, from the film in `model`."""
