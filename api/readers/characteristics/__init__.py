"""From measurements to characteristics: their limits, their parts, and the joining of several files."""
