"""The Model step: each block written out."""
