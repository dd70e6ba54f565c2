"""The drivers' messages are plain English. These mark them, so that the translation files list them."""

from collections.abc import Iterable


def phrase(template: str, /, **values: object) -> str:
    return template.format(**values)


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def listed(parts: Iterable[str]) -> str:
    return ", ".join(parts)
