"""From rows to characteristics, one module for each layout. `table` has the table of them."""
