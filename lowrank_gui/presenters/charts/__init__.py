"""Charts with one idea each, for a lesson's steps. Workers make them."""
