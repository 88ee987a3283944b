"""The web page: its HTML, its scripts, and the short studies that it shows."""
