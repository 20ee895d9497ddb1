"""The stages behind ``identify``, from the checked arguments to the assembled result."""
