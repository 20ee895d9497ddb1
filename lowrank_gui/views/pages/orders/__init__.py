"""The Orders step."""
