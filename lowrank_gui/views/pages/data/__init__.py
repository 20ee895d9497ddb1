"""The Data step and the import view."""
