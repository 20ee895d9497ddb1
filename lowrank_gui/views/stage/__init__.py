"""A step as one idea beside one large picture: at the projector, and for a handout."""
