"""Past measurements: finding them, laying them side by side, and watching a reference sheet."""
