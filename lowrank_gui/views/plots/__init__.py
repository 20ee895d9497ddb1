"""The plot widgets that every view draws with."""
