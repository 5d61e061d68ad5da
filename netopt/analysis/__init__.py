"""Reliability, importance and the evaluation of designs. Chooses the engine."""
