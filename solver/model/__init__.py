"""The problem, its plan and what a plan costs: frozen, in whole seconds, metres and load units.

An *id* is the caller's name, an *index* is a position in a table, a *rank* is one in a route.
"""

from .breaks import MEASURES, AnyBreak, Break, Measure, RecurringBreak
from .options import EngineName, HedgeWay, Options, PolicyName
from .orders import Customer, Depot, Load, Site, Window, added, fits_in
from .plan import Change, Move, Notice, Plan, Reason, Route, TimedBreak, Unserved, Visit
from .problem import NO_BALANCE, Balance, Problem
from .stops import Cargo, Lot, Stop, StopName
from .vehicles import UNLIMITED, Commitment, Spec, State, Vehicle
from .violations import Rule, Violation, ViolationCode
