"""The tuning numbers of the QiGA, the qubits of a single tour, and the genetic algorithms that have no local search."""
