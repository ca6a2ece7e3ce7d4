"""The Reynolds equation for a film with grooves that repeat around an axis. It knows no kind of bearing.

A flat ring and a cylinder are the same problem in the coordinates (u, θ). On a ring u = ln(r / R), and on a
cylinder u = z / R. An element of area is R² a(u) du dθ, with a = (r / R)² on a ring and a = 1 on a cylinder.
A bearing describes its grooves as a `Geometry` on a `PitchMesh`, and this package gives the pressure.
Only the centrifugal flow is special: it holds only on a flat ring.

Read in this order:

    reynolds     the equation, and its steady solution
    harmonic     stiffness and damping for a tilt or a sideways shift
    reduction    one factorization that serves every film thickness and groove depth
    slopes       how those reduced equations change with the shape of the grooves
    circle       the whole circle, for a film whose thickness changes around it
    convergence  the series of meshes, and the error estimate
    fields       the extremes of a pressure field, and its values between the nodes
    assembly     matrices and source vectors
    banded       their linear algebra
    frontal      the linear algebra of the whole circle
    mesh         rows of elements, and the geometry on them
    elements     the polynomials on one element
"""
