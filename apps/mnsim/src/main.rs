//! The `mnsim` command.

mod cli;

use std::io::Write;

fn main() {
    let code = cli::run();
    let _ = std::io::stdout().flush();
    // Every file is closed by now. HDF5's own exit handler can crash after a failed write, and would hide the code.
    signal_hook::low_level::exit(code);
}
