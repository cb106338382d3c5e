//! A cactus plot: for each contestant, how many files it does within a given time each.

use crate::Row;
use std::time::Duration;

const LEFT: f64 = 70.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 340.0;
const SHORTEST: f64 = 0.001;

/// The palette of Okabe and Ito. Further contestants repeat it with dashes.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000"];

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}'>{text}</text>\n")
}

pub fn cactus(names: &[&str], rows: &[Row], limit: Duration) -> String {
    let longest = limit.as_secs_f64().max(1.0);
    let x = |files: usize| LEFT + (RIGHT - LEFT) * files as f64 / rows.len() as f64;
    let height = |seconds: f64| (seconds.clamp(SHORTEST, longest) / SHORTEST).ln();
    let y = |seconds: f64| BOTTOM - (BOTTOM - TOP) * height(seconds) / height(longest);
    let mut svg = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 740 390' font-size='13' \
        font-family='sans-serif'>\n<rect width='740' height='390' fill='#fff'/>\n"
        .to_string();
    for seconds in (-3..).map(|power| 10f64.powi(power)).take_while(|&seconds| seconds <= longest) {
        svg += &format!("<path d='M{LEFT} {:.1}H{RIGHT}' stroke='#ddd'/>\n", y(seconds));
        svg += &label(LEFT - 8.0, y(seconds) + 4.0, "end", &format!("{seconds} s"));
    }
    for files in (0..=4).map(|quarter| quarter * rows.len() / 4) {
        svg += &label(x(files), BOTTOM + 18.0, "middle", &files.to_string());
    }
    svg +=
        &label((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", "files done, each within the time");
    for (index, name) in names.iter().enumerate() {
        let done = rows.iter().map(|row| &row.attempts[index]).filter(|attempt| attempt.succeeded);
        let mut times: Vec<f64> = done.map(|attempt| attempt.seconds).collect();
        times.sort_by(f64::total_cmp);
        let points =
            times.iter().enumerate().map(|(i, &t)| format!("{:.0},{:.0} ", x(i + 1), y(t)));
        let (colour, dashes) = (COLOURS[index % COLOURS.len()], 5 * (index / COLOURS.len()));
        let style =
            format!("fill='none' stroke='{colour}' stroke-width='2' stroke-dasharray='{dashes}'");
        let line = TOP + 10.0 + 20.0 * index as f64;
        svg += &format!("<polyline {style} points='{}'/>\n", points.collect::<String>());
        svg += &format!("<path {style} d='M{} {line}h22'/>\n", RIGHT + 14.0);
        svg += &label(RIGHT + 42.0, line + 4.0, "start", name);
    }
    svg + "</svg>\n"
}
