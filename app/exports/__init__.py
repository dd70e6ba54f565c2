"""A result as files. Importing this loads no heavy library: each format loads its own when asked for."""

from app.exports.formats import FORMATS, check_target, export, export_table
from app.exports.keys import json_text, summary
from app.exports.record import Record, Refusal

__all__ = ["FORMATS", "Record", "Refusal", "check_target", "export", "export_table", "json_text", "summary"]
