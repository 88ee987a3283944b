def with_etas(problem, engine, decision, routes):
    return routes
