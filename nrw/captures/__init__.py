"""From corrected sweeps to captures that can be compared: one band, one gate, each at its faces."""
