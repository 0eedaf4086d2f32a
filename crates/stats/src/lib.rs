//! Histograms, ratio estimators and confidence intervals for fairq.
