"""Steps that turn a raw recording into the one that is identified."""
