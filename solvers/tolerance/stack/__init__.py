"""The model of a stack: its dimensions, the gap as a function of them, and the extremes of the gap."""
