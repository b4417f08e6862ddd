//! The one thread on which the netCDF library runs.

use std::sync::LazyLock;

/// Runs `job` there. netCDF silences HDF5's error stack only on the thread that first calls it, and on any other
/// thread every ordinary read would print pages of it.
pub(crate) fn with_netcdf<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    static THREAD: LazyLock<Option<rayon::ThreadPool>> =
        LazyLock::new(|| rayon::ThreadPoolBuilder::new().num_threads(1).build().ok());
    match &*THREAD {
        Some(thread) => thread.install(job),
        None => job(),
    }
}
