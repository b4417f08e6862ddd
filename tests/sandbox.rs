//! A folder to run the program in.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use mn_case::{Adjustments, LoadedCase};
use mn_report::RunRecord;

pub(crate) const MNSIM: &str = env!("CARGO_BIN_EXE_mnsim");

pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub(crate) fn tiny(settings: &[&str]) -> LoadedCase {
    LoadedCase::open(&repository("tests/tiny.ron"), &Adjustments::new(false, settings)).unwrap()
}

/// A temporary folder that holds `tiny.ron`.
pub(crate) struct Sandbox(tempfile::TempDir);

pub(crate) struct Printed {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs `command`, which must exit with `code`.
#[track_caller]
pub(crate) fn expect(command: &mut Command, code: i32) -> Printed {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{stdout}\n{stderr}");
    Printed { stdout, stderr }
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        std::fs::copy(repository("tests/tiny.ron"), sandbox.path("tiny.ron")).unwrap();
        sandbox
    }

    /// One that also holds these cases of the repository, under their own names.
    pub(crate) fn with(cases: &[&str]) -> Self {
        let sandbox = Self::new();
        for case in cases.iter().map(|case| repository(case)) {
            std::fs::copy(&case, sandbox.0.path().join(case.file_name().unwrap())).unwrap();
        }
        sandbox
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    /// One result of the run in a folder.
    pub(crate) fn result(&self, folder: &str, name: &str) -> f64 {
        self.record(folder).summary.results[name].value
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `program` in this folder, with the words of `line`.
    pub(crate) fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    #[track_caller]
    pub(crate) fn mnsim(&self, line: &str, code: i32) -> Printed {
        expect(&mut self.command(MNSIM, line), code)
    }

    pub(crate) fn start(&self, line: &str) -> Child {
        self.command(MNSIM, line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// Returns when one of `names` exists, or `child` has ended.
    pub(crate) fn wait_for(&self, child: &mut Child, names: &[String]) -> bool {
        let clock = Instant::now();
        while child.try_wait().unwrap().is_none() && clock.elapsed() < Duration::from_secs(120) {
            if names.iter().any(|name| self.path(name).exists()) {
                return true;
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        false
    }

    /// The bits of the run of a `line` that is interrupted at its first checkpoint, and resumed on three threads.
    pub(crate) fn resumed_bits(&self, line: &str) -> Vec<u64> {
        let mut child = self.start(&format!("{line} --out parts"));
        assert!(self.wait_for(&mut child, &["parts/checkpoint.nc".into()]));
        signal(&child, "INT");
        child.wait().unwrap();
        self.mnsim("parts/case.ron --out parts --resume --threads 3", 0);
        self.bits("parts")
    }

    pub(crate) fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, in order.
    pub(crate) fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub(crate) fn remove(&self, folder: &str, names: &[&str]) {
        names.iter().for_each(|name| drop(std::fs::remove_file(self.path(folder).join(name))));
    }

    pub(crate) fn record(&self, folder: &str) -> RunRecord {
        RunRecord::read(&self.path(folder)).unwrap()
    }

    /// Every number that a run found, bit for bit.
    pub(crate) fn bits(&self, folder: &str) -> Vec<u64> {
        bits_of(self.record(folder))
    }

    /// The warnings of the run in a folder.
    pub(crate) fn warnings(&self, folder: &str) -> String {
        self.record(folder).summary.warnings.join("\n")
    }
}

pub(crate) fn bits_of(RunRecord { summary, dataset, .. }: RunRecord) -> Vec<u64> {
    let results = summary.results.values().flat_map(|measured| [measured.value, measured.error]);
    let scalars = results
        .chain(summary.health.values().flatten().copied())
        .chain([summary.cost.residuals_per_step, summary.cost.particle_steps]);
    scalars.chain(dataset.variables.into_iter().flat_map(|variable| variable.values)).map(f64::to_bits).collect()
}

#[track_caller]
pub(crate) fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "no \"{words}\" in {text}");
}

pub(crate) fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}
