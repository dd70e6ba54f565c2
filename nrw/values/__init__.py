"""What is passed about: sweeps, settings, results and errors. It imports nothing else of `nrw`."""
