"""The screen that predicts what a stack will do."""
