//! Reports in a real browser.

use std::process::Command;

use crate::sandbox::{MNSIM, Sandbox, expect};

const TITLE: &str = "</script><img src=x onerror=alert(1)> \"&amp;\" $φ$";

/// Opens all of a `page`, and returns its number of plots, all of which must be drawn.
///
/// The page's security policy turns any request to a network into an error on the console.
fn open(sandbox: &Sandbox, page: &str) -> usize {
    let works = |name: &&str| Command::new(name).arg("--version").output().is_ok_and(|output| output.status.success());
    let found = || {
        ["chromium", "chromium-browser", "google-chrome"]
            .into_iter()
            .find(works)
            .expect("install Chromium, or set CHROMIUM")
            .into()
    };
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
                 --disable-sync --enable-logging=stderr --virtual-time-budget=20000 --dump-dom --user-data-dir=profile";
    let mut browser = sandbox.command(&std::env::var("CHROMIUM").unwrap_or_else(|_| found()), flags);
    // Chromium's sandbox does not start as root.
    browser.args((expect(Command::new("id").arg("-u"), 0).stdout.trim() == "0").then_some("--no-sandbox"));
    let printed = expect(
        browser
            .arg("--host-resolver-rules=MAP * ~NOTFOUND")
            .arg(format!("file://{}#all", sandbox.path(page).display())),
        0,
    );

    let console: Vec<&str> = printed
        .stderr
        .lines()
        .filter(|line| line.contains(":CONSOLE") && !line.contains("willReadFrequently"))
        .collect();
    assert!(console.is_empty(), "{console:#?}");
    let body = printed.stdout.split("<footer>").next().unwrap();
    assert!(body.contains("Content-Security-Policy") && !body.contains("<img"));
    let (places, plots): (usize, Vec<&str>) = (
        sandbox.text(page).matches("<div class=\"plot\">").count(),
        body.split("plot js-plotly-plot").skip(1).collect(),
    );
    assert!(body.contains(&format!("data-drawn=\"{places}\"")) && plots.len() == places);
    assert!(
        plots.iter().all(|plot| plot.contains("class=\"js-line\"")
            || plot.contains("class=\"hm\"")
            || plot.contains("barlayer"))
    );
    places
}

#[test]
fn every_plot_is_drawn_offline_and_a_title_stays_text() {
    let sandbox = Sandbox::new();
    expect(sandbox.command(MNSIM, "tiny.ron --out a --set").arg(format!("title={TITLE}")), 0);
    assert_eq!(sandbox.record("a").summary.title, TITLE);
    assert_eq!(open(&sandbox, "a/report.html"), 41);

    // Two throats and three resonances, beside a run with neither a resonance nor a throat inside it.
    let coil =
        |at: i32| format!("(radius: \"6 mm\", from: \"{at} mm\", to: \"{at} mm\", turns: 1, current: \"500 A\")");
    let magnet = format!("magnet=Coils([{}, {}])", coil(0), coil(25));
    expect(
        sandbox
            .command(
                MNSIM,
                "tiny.ron --out b --set wave.frequency=400MHz --set numerics.time_step=0.2ns --set domain.to=4cm --set",
            )
            .arg(magnet),
        0,
    );
    let stations = sandbox.record("b").dataset;
    assert_eq!((stations.values("z_throat").len(), stations.values("z_resonance").len()), (2, 3));
    sandbox.mnsim("tiny.ron --out c --set wave.power=0W --set domain.from=5mm", 0);
    sandbox.mnsim("report a b c/result.nc --out all.html", 0);
    assert!(open(&sandbox, "all.html") > 60);

    sandbox.mnsim("sweep tiny.ron --out s --vary source.ion=Argon,Xenon --vary wave.power=0W,1W", 0);
    assert_eq!(open(&sandbox, "s/report.html"), 5);
}

#[test]
fn a_thrusters_report_opens_with_its_power_and_shows_its_gas_and_a_probes_data() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("t.ron"), sandbox.mnsim("new helicon-thruster", 0).stdout).unwrap();
    std::fs::write(sandbox.path("probe.csv"), "z (cm),phi (V)\n1,40\n10,30\n20,22\n").unwrap();
    sandbox.mnsim("sweep t.ron --draft --out s --vary thruster.power=500W --vary thruster.flow=20sccm,25sccm", 0);
    assert_eq!(open(&sandbox, "s/report.html"), 9);
    sandbox.mnsim("report s/thruster.power=500W,thruster.flow=25sccm --measured probe.csv --out t.html", 0);
    assert_eq!(open(&sandbox, "t.html"), 37);
    let page = sandbox.text("t.html");
    // It has no wave, and the steady method has no solver to watch.
    assert!(!page.contains("Gyrophase from the wave") && !page.contains("Solver effort"));
    assert!(page.find("<h2>") == page.find("<h2>The thruster"));
    assert!(
        ["Where the power goes", "in a band from", "Half of it", "Collision frequencies", "misfit"]
            .iter()
            .all(|text| page.contains(text))
    );
}
