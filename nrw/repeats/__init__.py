"""The mean of repeats, and the difference between two directions."""
