"""The engine for several rounds of trucks: ruin and recreate by string removal (Christiaens and Vanden Berghe 2020)."""
