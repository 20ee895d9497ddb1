"""A model and what follows from it: blocks, partitions, uncertainty and phase."""
