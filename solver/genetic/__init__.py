"""The genetic algorithms. They breed orders of markets, and leave purchases and vehicles to the search they serve."""
