"""Intents in, background jobs out. QtCore only, no widgets."""
