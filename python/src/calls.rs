//! Calls the library without the GIL, and turns its errors into Python's exceptions.

use orbitmix::{Error, InputError};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyTimeoutError};
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(orbitmix.errors, InputError);
    pyo3::import_exception!(orbitmix.errors, SolverError);
}

/// The stack size of each worker thread. It is that of a process's main thread, on which the
/// command runs its jobs.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` without the GIL, on a pool of threads that lasts only as long as the call.
///
/// A pool that lasted longer would have no threads in the child of a fork, such as
/// `multiprocessing` makes, and every call there would hang.
pub fn detached<T: Send, E: Into<Error> + Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool =
        pool.map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    py.detach(|| pool.install(work)).map_err(|error| exception(error.into()))
}

/// The Python exception for an error of the library.
fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(error) => {
            let cause = error.cause().to_owned();
            let fix = error.fix().to_owned();
            let file = error.file().map(str::to_owned);
            raised::InputError::new_err((cause, fix, file, error.line(), error.to_string()))
        }
        Error::Write { ref source, .. } => {
            std::io::Error::new(source.kind(), error.to_string()).into()
        }
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        Error::OutOfTime => PyTimeoutError::new_err(error.to_string()),
        other => raised::SolverError::new_err(other.to_string()),
    }
}

/// Turns an error in reading a value into Python's `InputError`, and names the keyword that the
/// value was given for.
pub fn about<T>(keyword: &str, read: Result<T, InputError>) -> PyResult<T> {
    read.map_err(|error| {
        raised::InputError::new_err((
            format!("{keyword}: {}", error.cause()),
            error.fix().to_owned(),
        ))
    })
}
