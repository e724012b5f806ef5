//! Calling the library, and raising its errors.

use orbitmix::{Error, InputError};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyTimeoutError};
use pyo3::prelude::*;

mod raised {
    pyo3::import_exception!(orbitmix.errors, InputError);
    pyo3::import_exception!(orbitmix.errors, SolverError);
}

/// As large as that of a process's first thread, on which the command runs its jobs.
const STACK_BYTES: usize = 8 << 20;

/// Runs without the GIL, on threads that last as long as the call. A pool that lasted longer would
/// have no threads in the child of a fork, which `multiprocessing` makes, and every call there
/// would hang.
pub fn detached<T: Send, E: Into<Error> + Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool =
        pool.map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    py.detach(|| pool.install(work)).map_err(|error| exception(error.into()))
}

fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(error) => {
            let (cause, fix, file) =
                (error.cause().to_owned(), error.fix().to_owned(), error.file().map(str::to_owned));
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

/// Names the keyword whose value is at fault.
pub fn about<T>(keyword: &str, read: Result<T, InputError>) -> PyResult<T> {
    read.map_err(|error| {
        raised::InputError::new_err((
            format!("{keyword}: {}", error.cause()),
            error.fix().to_owned(),
        ))
    })
}
