"""Steady states of a reduced model's own rate laws, in floating point.

This package yields evidence, assumptions and warnings, and never a proved sign.
"""
