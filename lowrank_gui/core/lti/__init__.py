"""Discrete-time linear systems in state space: algebra, roots and factorisations."""
