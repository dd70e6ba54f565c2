"""Users' files: reading S-parameters in every form that labs have, and writing without loss."""

from app.files.hints import Hints
from app.files.reading import Reading, read_file, read_network
from app.files.writing import touchstone_text

__all__ = ["Hints", "Reading", "read_file", "read_network", "touchstone_text"]
