"""Saved S-parameters and terahertz traces, opened with no analyser."""
