"""A production lot: `population` draws bearings, `mean_square` solves them, and `tally` adds them up."""
