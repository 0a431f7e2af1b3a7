"""What may be typed at a place: the one source for the REPL and the language server."""
