# The paper's algorithm as printed, with no local search.
name: qiga_paper
time_limit: null
effort: 1
