"""Frontier, critical line, cross-efficiency and the cvxpy programs: numbers only."""
