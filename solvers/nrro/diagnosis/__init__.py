"""From the lines of a measured trace to the parts of the bearing that made them.

From the bottom up:

- `candidates`: every line that this bearing could show, and how likely each is.
- `naming`: names all lines together, for one guess at the speed, and weighs the names against chance.
- `explanation`: weighs the guesses at the speed against each other, and looks for a second bearing.
- `impacts`: the signs of a pit or a dent.
- `displacement`: the trace as a displacement, split into RRO and NRRO.
- `findings`: runs the front end, the line search and those steps in order.
- `causes`: the waviness behind each named line, and the reasons to doubt it.
- `notices` and `tables`: the rest of the result.
"""
