"""The project file: its container and the saved form of values. docs/projects.md gives the format."""

SUFFIX = ".lowrank"
