"""The kinds of measured input that a simulation can apply."""

from typing import Literal

Excitation = Literal["white", "binary", "coloured"]
"""Gaussian white noise, a random sign, or low-pass Gaussian noise."""
