"""Widgets and plots. They draw what they are given and emit intents."""
