//! What the benchmark and the processes that it starts agree on.

/// The result of any step of a benchmark.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// As the first argument, this makes the process run one job.
pub const JOB: &str = "--job";
/// A job that times itself writes its time to standard error, on a line that begins with this.
pub const SECONDS: &str = "seconds ";
/// Every job writes its peak memory likewise, where the system tells it.
pub const MEGABYTES: &str = "megabytes ";
