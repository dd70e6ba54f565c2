"""What is said of a result, and its tables and text files. Importing this loads no heavy library."""

from app.exports.keys import json_text, summary
from app.exports.record import Record, Refusal

__all__ = ["Record", "Refusal", "json_text", "summary"]
