"""The design bench: build a true system, and watch it being identified."""
