"""The project file: its container, and the saved form of the core's values. docs/projects.md is the format."""

SUFFIX = ".lowrank"
