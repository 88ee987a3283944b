"""How work gets done, whatever it is: tasks, deadlines, effort and compiling."""

from .deadline import Deadline
from .effort import FEWEST_STOPS, Budget, Effort, iteration_share
from .tasks import OutOfTime, TaskRunner, WorkerLost, Workers
