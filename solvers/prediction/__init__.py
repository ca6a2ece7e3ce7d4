"""A figure and a verdict for every measured part, from few full analyses. It knows no kind of bearing.

A family gives `lot.predict_lot` its request and a function that analyzes one part.

    lot            from the request to the result and its table
    findings       why parts are not accepted, and the warnings
    verdicts       each part against the limits
    measurements   the parts' dimensions and names, and which parts can exist
    interpolation  which parts are analyzed in full, and the checks on the others
    polynomials    least squares, and the choice of its samples
"""
