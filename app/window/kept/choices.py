"""The bench and the recipe that were used last, which the next day begins with."""

from app.session.preferences import load_preferences, remember


def last_used(kind: str) -> str | None:
    """`kind` is "bench" or "recipe". An empty name means that none was used."""
    return load_preferences().window.get(kind)


def remember_use(**names: str) -> None:
    remember(window=load_preferences().window | names)
