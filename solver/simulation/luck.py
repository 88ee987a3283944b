"""How much longer or heavier things turn out on one day."""

import hashlib
import re
import unicodedata
from statistics import NormalDist

import numpy as np

from hedgeroute.solver.model.risk import factors
from .day import Day


def _words(name: str) -> str:
    """A stray space or capital in a day's name must not make it another day."""
    return " ".join(re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold()))


class Luck:
    """Factors with a mean of 1. Each depends only on the day, its seed and what it is about, so
    every policy meets the same roads and the same loads.
    """

    def __init__(self, day: Day) -> None:
        self._key, self._spreads = (day.seed, _words(day.name)), day.morning.uncertainty
        self._traffic = self._factor(self._spreads.day, "day")

    def drive(self, destination: object) -> float:
        """On the drive there, the whole day's traffic included."""
        return self._traffic * self._factor(self._spreads.drive, "drive", destination)

    def service(self, stop: object) -> float:
        """On the time there."""
        return self._factor(self._spreads.service, "service", stop)

    def load(self, customer: str) -> float:
        """On that customer's load."""
        return self._factor(self._spreads.demand, "load", customer)

    def _factor(self, spread: float, *about: object) -> float:
        text = unicodedata.normalize("NFC", repr((self._key, about)))  # an accent has two spellings
        digest = hashlib.blake2b(text.encode("ascii", "backslashreplace"), digest_size=6).digest()
        share = (int.from_bytes(digest) + 0.5) / 256 ** len(digest)
        return float(factors(spread, np.array(NormalDist().inv_cdf(share))))
