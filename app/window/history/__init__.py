"""The screen on which past measurements are found and compared."""
