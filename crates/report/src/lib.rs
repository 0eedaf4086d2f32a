//! Tables, CSV, JSON, JUnit, plots and HTML reports for fairq.
