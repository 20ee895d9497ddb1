"""Readers, project files and exports. No Qt."""
