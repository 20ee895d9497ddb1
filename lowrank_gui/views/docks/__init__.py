"""The live plots that stay in sight at every step."""
