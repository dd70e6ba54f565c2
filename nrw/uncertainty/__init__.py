"""The budget, from the model's own derivatives."""
