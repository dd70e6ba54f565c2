"""What is said of a result, and its tables and text files. Importing this loads no heavy library."""

from app.exports.keys import json_text, summary
from app.exports.record import Empty, Record, Refusal

__all__ = ["Empty", "Record", "Refusal", "json_text", "summary"]
