"""The stages behind ``identify``: from a checked record to W, its sensor noise and its uncertainty."""
