"""Many bearings at once: drawing a lot, its run-out, and running totals."""
