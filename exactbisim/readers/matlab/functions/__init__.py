"""MATLAB's functions that are worked out exactly. Start at `library.call`.

builders     `zeros`, `diag`, `kron` and their like
models       `ss`, `c2d` and their like
transfers    `tf`, `zpk`, `feedback` and `tf2ss`
symbols      `syms`, `jacobian` and `subs`
vocabulary   the names of others, which are known to leave variables alone
"""
