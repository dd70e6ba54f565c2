"""The plots, all built on one chart."""
