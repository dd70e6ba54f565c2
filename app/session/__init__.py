"""What is kept on disk: sessions, the layer library and the user's preferences."""
