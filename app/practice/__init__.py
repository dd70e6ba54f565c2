"""Measurements with no hardware: the practice bench and the replay, both behind a simulated analyser."""
