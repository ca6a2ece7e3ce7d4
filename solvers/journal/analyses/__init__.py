"""The analyses of a journal. Each takes a request, converts its units, and builds the result from `model`."""
