"""Benches and recipes in the window: saving them, listing them, and beginning a day with them."""
