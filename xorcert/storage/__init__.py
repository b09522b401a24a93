"""The handling of bytes: reading, unpacking, decoding and writing files."""
