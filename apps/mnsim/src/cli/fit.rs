//! `mnsim fit`.

use std::path::Path;

use anyhow::Result;
use mn_case::{SECTIONS_FILE, TABLE_FILE};
use mn_report::Status;
use mn_results::Output;
use mnsim::{Fit, Refusal, Start};

use super::args::RunFlags;
use super::{cores, memory, print, signals, team};

const UNJUDGED: &str = "an earlier mnsim made this fit, and its search could stop short of the minimum with no sign of that. \
    Fit again with --force, or in another folder";
const OUTDATED: &str =
    "the flow's physics has been corrected since this fit was made. Fit again with --force, or in another folder";

pub(super) fn fit(path: &Path, measured: &Path, free: &[String], flags: &RunFlags) -> Result<i32> {
    if team::launched_ranks() > 1 {
        Err(Refusal("a fit runs its points on threads. Start it without mpirun".into()))?;
    }
    let case = flags.changes.load(path, [])?;
    let stand = mn_tables::table::read_stand(measured, &|name| Output::named(name).map(Output::unit))?;
    let fit = Fit::new(&case, &stand, free)?;
    memory::require(&case.problem, 1.0)?;
    let threads = memory::room_for(&case.problem, flags.thread_count(cores())?);
    let mut run = flags.prepare(path, true)?;
    run.memory = memory::for_flows(&case.problem, threads);
    let folder = run.lock()?;
    let name = run.folder.display();
    let copies = [(!case.table.is_empty()).then_some(TABLE_FILE), case.cross_sections.as_ref().map(|_| SECTIONS_FILE)];
    folder
        .check_room_for_fit(&copies.into_iter().flatten().collect::<Vec<_>>())
        .map_err(|error| Refusal(error.to_string()))?;
    if run.start == Start::Force {
        folder.clear()?;
    }
    let held = folder.read_fit().map_err(|error| Refusal(error.to_string()))?;
    if folder.holds_case()
        || folder.holds_numbers()
        || folder.holds_sweep()
        || held.as_ref().is_some_and(|held| !fit.is_that_of(held))
    {
        Err(Refusal(format!(
            "{name} holds other results. Choose another folder with --out, or replace them with --force"
        )))?;
    }
    tracing::info!("{} points: {}", stand.points.len(), stand.account.join("; "));
    fit.questions().iter().for_each(|question| tracing::warn!("{question}"));
    if case.problem.model().flow().is_some() && case.problem.has_tube() {
        tracing::info!("each point runs a kinetic tube. With axisymmetric.kinetic=false a fit is far quicker");
    }
    let record = match held {
        Some(mut held) if held.status == Status::Finished => {
            held.warnings.extend(held.converged.is_none().then(|| UNJUDGED.into()));
            held.warnings.extend(fit.is_outdated(&held).then(|| OUTDATED.into()));
            held
        }
        held => {
            let (record, fitted) = fit.solve(
                &run,
                threads,
                held.filter(|held| !fit.is_outdated(held)).unwrap_or_else(|| fit.blank()),
                &|record| Ok(folder.write_fit(record)?),
            )?;
            let Some(fitted) = fitted else {
                folder.write_fit(&record)?;
                tracing::warn!("interrupted after {} evaluations. Run it again to go on", record.evaluations.len());
                return Ok(signals::exit_code(&run));
            };
            fitted.cross_sections.iter().try_for_each(|text| folder.write_input(SECTIONS_FILE, text))?;
            folder.finish_fit(&record, &fitted.as_given, &fitted.table)?;
            record
        }
    };
    tracing::info!("the fitted case is {name}/fitted.ron, and the plots are in {name}/report.html");
    Ok(print(record))
}
