"""From a network to a reduced model: what is left of it at a steady state."""
