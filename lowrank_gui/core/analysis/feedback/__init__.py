"""Feedback models y1 = F y2 + K e, y2 = H y1: the equivalent pairs, and F_plus straight from data."""

from lowrank_gui.core.analysis.feedback.direct import DirectPredictor, direct_predictor
from lowrank_gui.core.analysis.feedback.pairs import FeedbackPair, feedback_pair

__all__ = ["DirectPredictor", "FeedbackPair", "direct_predictor", "feedback_pair"]
