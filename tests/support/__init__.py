"""What the tests share: requests, an audit, exact solvers and real servers.

The benchmarks use them too.
"""
