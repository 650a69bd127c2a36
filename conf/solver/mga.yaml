# The paper's second baseline: Boltzmann selection and comparison crossover.
name: mga
time_limit: null
effort: 1
