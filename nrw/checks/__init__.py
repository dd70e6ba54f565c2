"""Checks that name the likely cause of a fault and its remedy, in a technician's words."""
