//! Whether the public items of a release are all still there, by cargo-semver-checks.
//!
//! That tool does not follow a re-export into another crate. So each crate's description gets the items that it
//! re-exports from the workspace grafted on, and an item that has moved is held to the same rules as one that has not.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{cargo, command, output, root, run, target};

const AS_JSON: &str =
    "-Zunstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow";
/// The keys under which rustdoc's JSON has the ids of items.
const IDS: [&str; 8] = ["id", "items", "impls", "fields", "variants", "tuple", "implementations", "links"];
/// More than any crate has.
const IDS_PER_CRATE: u64 = 1 << 20;

pub(crate) fn check(release: &str) -> Result<()> {
    let work = target().join("compat");
    let source = crate::release::source(release, &work)?;
    let [old, new] = [describe(&source, &work, "old")?, describe(&root(), &work, "new")?];

    let listed = output(command("git").args(["ls-tree", "--name-only", &format!("{release}:crates")]))?;
    let mut broken = Vec::new();
    for name in listed.lines().chain(["mnsim"]).map(|name| name.replace('-', "_")) {
        let described = read(&old, &name)?;
        if described["index"][described["root"].to_string()]["docs"]
            .as_str()
            .is_some_and(|docs| docs.contains("is internal"))
        {
            println!("{name} is internal, and has nothing to keep");
            continue;
        }
        let [baseline, current] = [with_reexports(&old, &name)?, with_reexports(&new, &name)?];
        let checked = run(cargo("semver-checks")
            .args(["--release-type", "minor", "--baseline-rustdoc"])
            .arg(baseline)
            .arg("--current-rustdoc")
            .arg(current));
        broken.extend(checked.is_err().then_some(name));
    }
    ensure!(broken.is_empty(), "the check failed for {}", broken.join(", "));
    Ok(())
}

/// Describes every library of the workspace in `source`, and returns the folder of the descriptions.
fn describe(source: &Path, work: &Path, label: &str) -> Result<PathBuf> {
    let [made, kept] = [work.join("doc"), work.join(label)];
    let _ = fs::remove_dir_all(&kept);
    // Both trees build in one folder, to share their dependencies. Cargo would take one's own crates for the other's.
    run(cargo("clean").args(["--locked", "--workspace"]).current_dir(source).env("CARGO_TARGET_DIR", work))?;
    let mut doc = cargo("doc");
    doc.current_dir(source).env("CARGO_TARGET_DIR", work).env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", AS_JSON);
    run(doc.args(["--locked", "--workspace", "--exclude", "mn-studies", "--exclude", "xtask", "--lib", "--no-deps"]))?;
    fs::rename(made, &kept)?;
    Ok(kept)
}

fn read(folder: &Path, name: &str) -> Result<Value> {
    let path = folder.join(format!("{name}.json"));
    Ok(serde_json::from_slice(&fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?)?)
}

fn shift_ids(value: &mut Value, by: u64, is_id: bool) {
    match value {
        Value::Number(id) if is_id => *id = (id.as_u64().unwrap_or(0) + by).into(),
        Value::Array(parts) => parts.iter_mut().for_each(|part| shift_ids(part, by, is_id)),
        Value::Object(parts) => {
            for (key, part) in parts {
                match (key.as_str(), &mut *part) {
                    ("links", Value::Object(links)) => links.clear(),
                    _ => shift_ids(part, by, IDS.contains(&key.as_str())),
                }
            }
        }
        _ => {}
    }
}

/// Writes the description of the crate `name` with what it re-exports, and returns its path.
fn with_reexports(folder: &Path, name: &str) -> Result<PathBuf> {
    let mut own = read(folder, name)?;
    let uses: Vec<(String, Value)> = (own["index"].as_object().into_iter().flatten())
        .filter(|(_, item)| item["visibility"] == "public")
        .map(|(id, item)| (id.clone(), own["paths"][item["inner"]["use"]["id"].to_string()].clone()))
        .filter(|(_, target)| target["path"][0].as_str().is_some_and(|home| home != name && home.starts_with("mn_")))
        .collect();
    let mut grafted: Vec<String> = Vec::new();
    for (id, target) in uses {
        let home = target["path"][0].as_str().unwrap_or_default().to_string();
        let mut other = read(folder, &home)?;
        let place = grafted.iter().position(|known| *known == home);
        let shift = IDS_PER_CRATE * (1 + place.unwrap_or(grafted.len()) as u64);
        let shifted = |id: &str| id.parse::<u64>().map(|id| id + shift);
        let is_target =
            |(_, entry): &(&String, &Value)| entry["path"] == target["path"] && entry["kind"] == target["kind"];
        let found = other["paths"].as_object().into_iter().flatten().find(is_target);
        own["index"][&id]["inner"]["use"]["id"] = shifted(found.context("a re-export leads nowhere")?.0)?.into();
        if place.is_none() {
            shift_ids(&mut other["index"], shift, false);
            for table in ["index", "paths"] {
                for (id, entry) in other[table].as_object().into_iter().flatten() {
                    own[table][shifted(id)?.to_string()] = entry.clone();
                }
            }
            grafted.push(home);
        }
    }
    let path = folder.join(format!("{name}.whole.json"));
    fs::write(&path, own.to_string())?;
    Ok(path)
}
