"""One module for each analysis: from its request to its result."""
