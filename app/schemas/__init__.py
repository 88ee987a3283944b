"""The messages, as they are on the wire."""
