"""The cheapest tolerances of a stack that meet a target."""
