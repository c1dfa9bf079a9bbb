//! Convergence experiments: plans, statistics and reports.
