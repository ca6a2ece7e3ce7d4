"""From requests to results: one module an analysis, and what the two share."""
