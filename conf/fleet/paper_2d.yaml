# The paper's two-dimensional model: one travel vehicle.
defaults: [paper]
travel_vehicles: {bus: null, e-car: null}
