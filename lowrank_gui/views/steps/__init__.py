"""The pages of the steps of an identification."""
