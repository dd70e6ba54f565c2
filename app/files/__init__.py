"""Users' files: reading S-parameters in every form that labs have, and writing without loss."""

from app.files.reading import Reading, read_file
from app.files.writing import touchstone_text

__all__ = ["Reading", "read_file", "touchstone_text"]
