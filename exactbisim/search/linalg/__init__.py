"""Exact helpers, Lyapunov equations, norms and stability."""
