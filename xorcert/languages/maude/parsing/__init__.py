"""From a source's text to its modules and commands, as written."""
