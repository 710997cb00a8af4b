"""The definition of a bisimulation as an SMT-LIB query, for a second opinion from any solver."""
