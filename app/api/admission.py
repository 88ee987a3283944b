"""A bounded queue in front of one kind of work."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from hedgeroute.app.errors import refusal


class AdmissionQueue:
    """So many calls run at once, so many more may wait, and the rest are refused."""

    def __init__(self, name: str, seats: int, queue: int, setting: str = "QUEUE") -> None:
        self.name, self.capacity, self.waiting = name, seats + queue, 0
        self._setting = setting
        self._seats, self._admitted = asyncio.Semaphore(seats), 0

    @contextmanager
    def admitted(self) -> Iterator[None]:
        """Taken before the body is read, so that the bodies in memory are bounded too."""
        if self._admitted >= self.capacity:
            message = (
                f"The {self.name} queue is full: {self.capacity} calls are running or waiting "
                f"(setting HEDGEROUTE_{self._setting}). Try again shortly."
            )
            raise refusal("queue_full", message, status=429)
        self._admitted += 1
        try:
            yield
        finally:
            self._admitted -= 1

    @asynccontextmanager
    async def seat(self, patience: float) -> AsyncIterator[None]:
        """Wait at most `patience` seconds for a turn to run."""
        self.waiting += 1
        try:
            async with asyncio.timeout(max(patience, 0)):
                await self._seats.acquire()
        except TimeoutError:
            message = "The service is busy, and this call's turn did not come in time. Try again."
            raise refusal("overloaded", message, status=503) from None
        finally:
            self.waiting -= 1
        try:
            yield
        finally:
            self._seats.release()
