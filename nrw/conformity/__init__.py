"""A result read at markers, and judged against limits."""
