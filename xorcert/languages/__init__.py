"""Other tools' languages, a folder each."""
