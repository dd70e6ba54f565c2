"""The HTML report, typeset on A4. It has no content of its own, so the two cannot say different things."""
