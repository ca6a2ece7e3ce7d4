"""From rows to characteristics, one module for each layout. `choose` has the table of them."""
