"""What a request adds to say how its day runs."""

EXACT = {"drive": 0, "service": 0, "day": 0, "demand": 0}
