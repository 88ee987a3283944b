from dataclasses import dataclass


@dataclass(frozen=True)
class DrainingParameters:
    least_iterations_per_stop: float = 5
    share: float = 0.6
    rounds: int = 3
    toll: float = 0.6
    temperature: float = 3


DRAINING = DrainingParameters()
