"""From the lines of a measured trace to the errors of form behind them."""
