"""The lesson player and presentation mode."""
