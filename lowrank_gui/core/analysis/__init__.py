"""What is learnt from a fitted model: diagnosis, validation and feedback pairs."""
