"""Monte Carlo studies: identify many data sets from one design and compare with its truth."""

from lowrank_gui.core.simulation.montecarlo.running import monte_carlo

__all__ = ["monte_carlo"]
