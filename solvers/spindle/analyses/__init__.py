"""One module for each analysis. `figures` and `notices` describe one point, for both of them."""
