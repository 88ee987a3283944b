from hedgeroute.app.vroom.model import Problem


def require_coordinates(problem):
    pass


def with_tables(problem, planning, deadline):
    return problem


def shapes_of(problem, routes, planning, deadline):
    return {}, []
