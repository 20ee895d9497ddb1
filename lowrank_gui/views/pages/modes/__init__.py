"""The Modes step: frequencies, damping and shapes, with the stabilisation diagram."""
