"""One module for each analysis: it reads the request, calls the layers below, and builds the result."""
