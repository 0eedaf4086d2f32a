//! The discrete-event engine and scheduling policies of fairq.
