"""Help on any name: the one source for `notch help`, the REPL, the language server and the reference page."""
