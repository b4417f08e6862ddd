//! One consistent set of cross sections, from a file as LXCat gives it.

mod block;

use mn_gas::{CrossSections, Kind, Process};

use self::block::Block;
use crate::error::excerpt;

/// A fault, and its line.
type Refusal = (usize, String);

/// What a case asks of the file.
pub struct Wanted<'a> {
    /// The gas's names. With none, the file must have one gas only.
    pub names: &'a [&'a str],
    /// Which of several databases.
    pub database: Option<&'a str>,
    /// Which of several elastic cross sections, from 1.
    pub elastic: Option<usize>,
}

/// What was taken from a file.
#[derive(Default)]
pub struct Taken {
    /// The processes.
    pub sections: CrossSections,
    /// The same, in the file's format.
    pub copy: String,
    /// Each finding that casts doubt on them, and what follows from it.
    pub doubts: Vec<(String, &'static str)>,
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}

fn listing(names: &[&str]) -> String {
    let shown =
        names.iter().take(30).map(|name| if name.is_empty() { "one with no name".into() } else { excerpt(name) });
    shown.collect::<Vec<_>>().join(", ")
}

/// The set in `text` that is `wanted`, or else a fault and its line.
pub fn read(text: &str, wanted: &Wanted) -> Result<Taken, Refusal> {
    let lines = block::lines(text);
    let mut blocks = block::blocks(&lines)?;
    blocks.retain(|block| block.kind.is_some());
    keep_gas(&mut blocks, wanted.names)?;
    keep_database(&mut blocks, wanted.database)?;
    keep_elastic(&mut blocks, wanted.elastic)?;

    let mut gas = Taken::default();
    let mut origins = Vec::new();
    let mut seen = std::collections::HashMap::new();
    for (block, kind) in blocks.iter().filter_map(|block| Some((block, block.kind?))) {
        let Some(process) = block.process(kind)? else { continue };
        // Levels of one energy differ in their names, but there is only one first ionisation.
        let name = if kind == Kind::Excitation { block.reaction() } else { "" };
        if let Some(first) = seen.insert((kind.noun(), name, process.threshold.to_bits()), block.line()) {
            return Err((
                block.line(),
                format!("this {} is also at line {first}, and the two must not be summed. Remove one", kind.noun()),
            ));
        }
        if block.is_other_moment() {
            let concern = "only that of momentum transfer is right here, and a total one is several times larger";
            gas.doubts.push((format!("the elastic cross section is {}", block.label()), concern));
        }
        gas.copy += &block.copy(&process);
        gas.sections.0.push(process);
        origins.push(block);
    }
    gas.doubts.extend(counted_twice(&gas.sections.0, &origins));
    Ok(gas)
}

/// The doubts about `processes` that seem to hold one another. Each is from one of the `blocks`.
fn counted_twice(processes: &[Process], blocks: &[&Block]) -> Vec<(String, &'static str)> {
    /// Two thresholds, or a total and the sum of its parts, are alike within this fraction.
    const ALIKE: f64 = 0.1;
    const ENERGIES: [f64; 4] = [20.0, 30.0, 50.0, 100.0];
    let is_alike = |a: f64, b: f64| a > 0.0 && (a - b).abs() <= ALIKE * a;
    let of = |kind: Kind| (0..processes.len()).filter(move |&index| processes[index].kind == kind);
    let mut findings = Vec::new();
    for kind in [Kind::Excitation, Kind::Ionisation].into_iter().filter(|&kind| of(kind).count() > 1) {
        let sums = ENERGIES.map(|energy| of(kind).map(|index| processes[index].at(energy)).sum::<f64>());
        let is_total = |&index: &usize| {
            let is_half = |(&energy, sum): (&f64, f64)| is_alike(sum, 2.0 * processes[index].at(energy));
            ENERGIES.iter().zip(sums).all(is_half)
        };
        let total = of(kind).find(|&index| blocks[index].is_called_a_total()).or_else(|| of(kind).find(is_total));
        let total = total.map(|index| blocks[index].line());
        findings.extend(
            total.map(|line| format!("the {} at line {line} seems to be the total of others in its file", kind.noun())),
        );
    }
    let mut ionisations: Vec<usize> = of(Kind::Ionisation).collect();
    ionisations.sort_by(|&a, &b| processes[a].threshold.total_cmp(&processes[b].threshold));
    let twins = ionisations.array_windows().find(|&&[a, b]| is_alike(processes[a].threshold, processes[b].threshold));
    findings.extend(twins.map(|&[a, b]| {
        format!("the ionisations at lines {} and {} have nearly one threshold", blocks[a].line(), blocks[b].line())
    }));
    let concern =
        "they are summed, which counts that loss twice unless they are different processes. Keep a total or its parts";
    findings.into_iter().map(|finding| (finding, concern)).collect()
}

fn keep_gas(blocks: &mut Vec<Block>, names: &[&str]) -> Result<(), Refusal> {
    let targets = distinct(blocks.iter().map(|block| block.target));
    blocks.retain(|block| {
        names.iter().any(|name| name.eq_ignore_ascii_case(block.target)) || (names.is_empty() && targets.len() == 1)
    });
    let cause = match (names.last(), &targets[..]) {
        _ if !blocks.is_empty() => return Ok(()),
        (_, []) => "it has no block of cross sections. Download them from LXCat as a text file".into(),
        (Some(name), _) => {
            format!("it has no cross sections of {name}, the gas of source.ion. It has {}", listing(&targets))
        }
        (None, _) => format!("it has several gases, {}, and source.ion names none. Keep one", listing(&targets)),
    };
    Err((1, cause))
}

/// The electrons' processes come from one database. So do the ions', which is often another.
fn keep_database(blocks: &mut Vec<Block>, wanted: Option<&str>) -> Result<(), Refusal> {
    let all = distinct(blocks.iter().map(|block| block.database));
    let short = |name: &str| {
        name.split(" (").next().unwrap_or(name).trim().to_lowercase().trim_end_matches(" database").to_string()
    };
    let is_wanted = |name: &str| wanted.is_some_and(|wanted| short(wanted) == short(name));
    if let Some(wanted) = wanted.filter(|_| !all.iter().any(|name| is_wanted(name))) {
        return Err((
            1,
            format!("gas.database is \"{}\", but for this gas the file has {}", excerpt(wanted), listing(&all)),
        ));
    }
    for of_ions in [false, true] {
        let belongs = |block: &Block| (block.kind == Some(Kind::Exchange)) == of_ions;
        let names = distinct(blocks.iter().filter(|block| belongs(block)).map(|block| block.database));
        // Where the chosen database has no ions and several others do, the built-in set serves.
        if names.len() > 1 && !names.iter().any(|name| is_wanted(name)) && !(of_ions && wanted.is_some()) {
            let cause = format!(
                "it has several databases for this gas, which must not be summed: {}. Choose one with gas.database",
                listing(&names)
            );
            return Err((1, cause));
        }
        blocks.retain(|block| !belongs(block) || names.len() == 1 || is_wanted(block.database));
    }
    Ok(())
}

fn keep_elastic(blocks: &mut Vec<Block>, wanted: Option<usize>) -> Result<(), Refusal> {
    let is_elastic = |block: &Block| matches!(block.kind, Some(Kind::Elastic | Kind::Effective));
    let sets: Vec<&Block> = blocks.iter().filter(|block| is_elastic(block)).collect();
    if sets.len() <= 1 && wanted.is_none() {
        return Ok(());
    }
    let Some(line) = wanted.and_then(|number| sets.get(number.wrapping_sub(1))).map(|block| block.line()) else {
        let choices: Vec<String> =
            sets.iter().take(8).zip(1..).map(|(block, number)| format!("{number} for {}", block.label())).collect();
        let cause = format!(
            "it has {} elastic cross sections for this gas, which must not be summed. Choose that of momentum transfer with gas.elastic: {}",
            sets.len(),
            choices.join("; ")
        );
        return Err((sets.first().map_or(1, |block| block.line()), cause));
    };
    blocks.retain(|block| !is_elastic(block) || block.line() == line);
    Ok(())
}
