//! From the bytes of files to a dataset.

mod calendars;
mod dialects;
mod faults;
mod formats;
mod layouts;
mod markets;
