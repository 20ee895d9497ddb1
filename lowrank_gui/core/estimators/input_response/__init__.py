"""The response F_u to a measured input, in y = F_u u + W e."""

from lowrank_gui.core.estimators.input_response.fit import InputFit, fit_input

__all__ = ["InputFit", "fit_input"]
