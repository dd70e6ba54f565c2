"""A result: its read-outs, plots, details and the controls that change it."""
