"""One folder for each step or tool of the window."""
