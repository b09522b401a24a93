"""The pickles of earlier releases look for Tamarin's `Signature` and `Macro` here."""

from importlib import import_module


def __getattr__(name: str) -> object:
    if name not in ("Macro", "Signature"):
        raise AttributeError(name)
    return getattr(import_module("xorcert.languages.tamarin.notation"), name)
