"""Sensor noise, refinement and uncertainty, by maximum likelihood."""
