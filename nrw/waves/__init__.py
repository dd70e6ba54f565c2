"""Physics with no data in it: two-ports, slabs, planes and echoes."""
