"""Vector network analysers behind one small interface."""
