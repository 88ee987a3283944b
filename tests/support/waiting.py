"""Waiting for something that must happen. How soon is the load benchmark's business."""

import time


def until(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise AssertionError("it never happened")
