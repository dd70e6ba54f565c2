"""A SCPI server with a free-space bench behind it."""
