"""Ruin and recreate, compiled with Numba.

It follows Christiaens and Vanden Berghe, *Slack Induction by String Removals* (2020).
"""
