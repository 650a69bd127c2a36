# The classical Traveling Purchaser Problem: travel costs its distance, and goods move for nothing.
travel_vehicles:
  purchaser:
    cost: {per_distance: 1}
