"""From a Network to the signed Problem: reductions, moieties and checks."""
