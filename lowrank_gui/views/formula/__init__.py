"""Typeset formulas and matrices."""
