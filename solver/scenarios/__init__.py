"""One future as a static routing problem, and the locks that tie it to a decision."""

from .locks import NO_LOCKS, Decision, Locks
from .scenario import Routes, Scenario, Steering, stops_in, without_stops
from .search import SearchJob, Solution
from .stops import Kind, Stops
from .timetable import Breach, Errand, Leg, Rest, Timetable, due_count
