"""A reader or writer per file format. Readers return, or raise `InputError`."""
