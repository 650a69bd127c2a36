"""The search for one tour, with goods shipped direct or carried along."""
