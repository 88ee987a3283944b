"""From bytes, as people save them, to text and JSON."""
