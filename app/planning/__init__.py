"""One request's way through the layers, and the limits on its size."""
