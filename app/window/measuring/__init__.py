"""A measurement under way: its steps, and its result."""
