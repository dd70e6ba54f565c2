"""A terahertz time-domain spectrometer as one more source of sweeps."""
