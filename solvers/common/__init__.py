"""What every family needs: units, progress, threads, quadrature and notices. It knows no family."""
