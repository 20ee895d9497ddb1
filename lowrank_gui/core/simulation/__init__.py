"""Known systems, their simulation, and Monte Carlo studies of them."""
