"""Proved signs of steady-state sensitivities in SBML models."""
