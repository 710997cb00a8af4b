"""Verdicts over an exact grid of parameters, kept in a folder from which a stopped run goes on."""
