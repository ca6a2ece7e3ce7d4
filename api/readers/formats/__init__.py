"""From the bytes of a file to its rows, one module for each format. `detect` has the table of them."""
