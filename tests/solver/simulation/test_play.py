from hedgeroute.app.studies.town import Town
from hedgeroute.solver.simulation import play as simulation
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of, played
from tests.support.dispatcher import play_day


def test_the_simulator_shows_no_order_before_its_call(monkeypatch):
    [day], seen, plan = days_of(Town(orders_a_day=20).day_file(1)), [], simulation.plan

    def spy(problem, *rest):
        seen.extend((problem.now, day.called_at[customer.id]) for customer in problem.customers)
        return plan(problem, *rest)

    monkeypatch.setattr(simulation, "plan", spy)
    assert played(day, "hedge", QUICK).unserved == 0
    assert all(called <= now for now, called in seen)
    assert any(called > day.morning.now for _, called in seen)


def test_the_simulator_drives_what_the_api_would(server):
    file = Town(orders_a_day=20, history_days=5).day_file(1, uncertainty=EXACT)
    options = {"engine": "fast", "scenarios": 3, "effort": 0.02}
    orders = sorted(file["days"][0]["customers"], key=lambda order: order["called_at"])
    plans = play_day(server.client, file["common"] | {"options": options}, orders)
    metres = sum(route["locked_distance"] for plan in plans for route in plan["routes"])
    assert played(days_of(file)[0], "hedge", QUICK).metres == metres
