"""MATLAB scripts."""
