"""Exact, certified finite bisimulations of linear systems with finitely many inputs."""
