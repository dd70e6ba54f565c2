"""From raw sweeps to corrected ones."""
