"""Everything that touches the outside: HTTP, commands, files and other servers."""
