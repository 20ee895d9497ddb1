"""The Rank step."""
