//! Simulator and solver for one server shared by weighted classes of jobs.
