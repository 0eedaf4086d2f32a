//! Exact, numerical and approximate queueing formulas for fairq.
