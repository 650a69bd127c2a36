# The paper's first baseline: roulette selection, cycle crossover, swap mutation.
name: sga
time_limit: null
effort: 1
