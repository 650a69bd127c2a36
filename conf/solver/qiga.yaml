# The quantum-inspired genetic algorithm, with local search and restarts.
name: qiga
time_limit: null
effort: 1
