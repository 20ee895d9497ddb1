"""The sentences for findings and verdicts."""
