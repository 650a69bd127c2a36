"""Tracing a cost-emission frontier: which search comes next, as a pure function of the searches done."""
