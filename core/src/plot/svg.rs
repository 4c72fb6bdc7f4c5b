//! Writing a picture. It has no styles or scripts; its classes let a page colour it otherwise.

use super::{
    figure::{Labels, UNASSUMED, is_held},
    sweep::{Drawing, Path},
    window::Range,
};

/// The plotting area: its left edge, its top and its side.
const LEFT: f64 = 70.0;
const TOP: f64 = 16.0;
const SIDE: f64 = 560.0;
const LINE_HEIGHT: f64 = 60.0;

const INK: &str = "#1f2937";
const GREY: &str = "#d1d5db";
/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [&str; 7] =
    ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2"];

/// What surrounds the drawing.
pub(super) struct Frame<'a> {
    /// The start of the title.
    pub subject: &'a str,
    pub axes: &'a [String],
    pub legend: Vec<&'a str>,
    /// The values of the other parameters.
    pub slice: Vec<String>,
    /// Whether the answer says which boundaries belong to it.
    pub is_exact: bool,
    pub is_assumed: bool,
    /// Lines under the picture that say what it is not.
    pub caveats: Vec<String>,
    /// Decided points, by their coordinates.
    pub marks: Vec<([f64; 2], bool)>,
}

pub(super) fn plane(frame: &Frame, ranges: [Range; 2], drawing: &Drawing) -> String {
    let data = |path: &Path| {
        let points = path
            .iter()
            .map(|[x, y]| format!("{:.2} {:.2}", LEFT + x * SIDE, TOP + (1.0 - y) * SIDE));
        let mut points: Vec<String> = points.collect();
        points.dedup();
        format!("M{}", points.join(" "))
    };
    let mut body = String::new();
    for (layer, _) in frame.layers() {
        let own = drawing.areas.iter().filter(|(label, _)| *label == layer);
        body += &area(layer, &own.map(|(_, path)| data(path) + "Z").collect::<String>());
    }
    for is_dashed in [false, true] {
        let own =
            drawing.curves.iter().filter(|(holds, _)| is_dashed == (frame.is_exact && !holds));
        let path: String =
            own.filter(|(_, path)| path.len() > 1).map(|(_, path)| data(path)).collect();
        let dashes = if is_dashed { r#" stroke-dasharray="5 5""# } else { "" };
        body += &format!(
            r#"<path class="boundary" d="{path}" fill="none" stroke="{INK}" stroke-width="1.5" stroke-linejoin="round" stroke-linecap="round"{dashes}/>"#
        );
    }
    // The formula may still hold at points, or on an upright line at an irrational place.
    if drawing.areas.is_empty() && drawing.curves.is_empty() && !frame.legend.is_empty() {
        let (x, y) = (LEFT + SIDE / 2.0, TOP + SIDE / 3.0);
        body += &format!(
            r#"<text class="words" x="{x}" y="{y:.0}" text-anchor="middle" font-size="17">holds on no area in this window</text>"#
        );
    }
    page(frame, &ranges, SIDE, &body)
}

pub(super) fn line(frame: &Frame, range: Range, (places, labels): &(Vec<f64>, Labels)) -> String {
    let (across, middle) = (|place: f64| LEFT + place * SIDE, TOP + LINE_HEIGHT / 2.0);
    let ends = [&[-1.0], &places[..], &[2.0]].concat();
    let mut body = String::new();
    for (label, ends) in labels.between.iter().zip(ends.windows(2)) {
        let bar =
            format!("M{:.2} {}H{:.2}v20H{0:.2}Z", across(ends[0]), middle - 10.0, across(ends[1]));
        body.extend(label.map(|layer| area(layer, &bar)));
    }
    for ((place, own), sides) in places.iter().zip(&labels.on).zip(labels.between.windows(2)) {
        let x = across(*place);
        body += &match (sides == [*own; 2], frame.is_exact, is_held(*own)) {
            (true, ..) => continue,
            (_, false, _) => format!(
                r#"<path class="boundary" d="M{x:.2} {}v28" stroke="{INK}" stroke-width="1.5"/>"#,
                middle - 14.0
            ),
            (_, _, true) => format!(
                r#"<circle class="included" cx="{x:.2}" cy="{middle}" r="5" fill="{INK}" stroke="{INK}"/>"#
            ),
            (_, _, false) => format!(
                r#"<circle class="excluded" cx="{x:.2}" cy="{middle}" r="5" fill="white" stroke="{INK}" stroke-width="1.5"/>"#
            ),
        };
    }
    page(frame, &[range], LINE_HEIGHT, &body)
}

fn area(layer: usize, path: &str) -> String {
    format!(
        r#"<path class="region" d="{path}" fill="{}" fill-opacity="0.6"/>"#,
        if layer == UNASSUMED { GREY } else { COLOURS[layer % COLOURS.len()] }
    )
}

impl Frame<'_> {
    fn layers(&self) -> impl Iterator<Item = (usize, &str)> {
        let unassumed = self.is_assumed.then_some((UNASSUMED, "not assumed"));
        self.legend.iter().copied().enumerate().chain(unassumed)
    }
}

/// Dots where the problem is true, and crosses where it is false.
fn marks(frame: &Frame, ranges: &[Range], height: f64) -> String {
    let path = |truth: bool| {
        let (shape, paint) = match truth {
            true => ("m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0", r##"fill="#0072b2""##),
            false => ("m-2-2l4 4m0-4l-4 4", r##"fill="none" stroke="#d55e00""##),
        };
        let mark = |(at, _): &([f64; 2], bool)| {
            let share = |i: usize| ranges.get(i).map_or(0.5, |r| (at[i] - r.low) / r.width());
            let (x, y) = (LEFT + share(0) * SIDE, TOP + (1.0 - share(1)) * height);
            (0..2)
                .all(|i| (0.0..=1.0).contains(&share(i)))
                .then(|| format!("M{x:.1} {y:.1}{shape}"))
        };
        let data: String =
            frame.marks.iter().filter(|mark| mark.1 == truth).filter_map(mark).collect();
        format!(r#"<path class="decided {truth}" d="{data}" {paint}/>"#)
    };
    if frame.marks.is_empty() { String::new() } else { path(false) + &path(true) }
}

fn page(frame: &Frame, ranges: &[Range], height: f64, body: &str) -> String {
    let (right, bottom) = (LEFT + SIDE, TOP + height);
    let (mut grid, mut zero, mut words) = (String::new(), String::new(), String::new());
    let mut write = |x: f64, y: f64, anchor: &str, extra: &str, text: &str| {
        words += &format!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}"{extra}>{}</text>"#,
            escaped(text)
        );
    };
    for (axis, range) in ranges.iter().enumerate() {
        for (share, label) in ticks(*range) {
            let (x, y) = (LEFT + share * SIDE, bottom - share * SIDE);
            let lines = if label == "0" { &mut zero } else { &mut grid };
            *lines += &if axis == 0 {
                format!("M{x:.1} {TOP}V{bottom}")
            } else {
                format!("M{LEFT} {y:.1}H{right}")
            };
            match axis {
                0 => write(x, bottom + 18.0, "middle", "", &label),
                _ => write(LEFT - 6.0, y + 4.0, "end", "", &label),
            }
        }
    }
    let named = r#" font-size="17" font-style="italic""#;
    write(LEFT + SIDE / 2.0, bottom + 40.0, "middle", named, &frame.axes[0]);
    for name in &frame.axes[1..] {
        let turned = format!(r#"{named} transform="rotate(-90 16 {})""#, TOP + SIDE / 2.0);
        write(16.0, TOP + SIDE / 2.0 + 4.0, "middle", &turned, name);
    }
    let (mut swatches, mut baseline) = (String::new(), bottom + 44.0);
    for (place, (layer, name)) in frame.layers().enumerate() {
        baseline += if place % 4 == 0 { 22.0 } else { 0.0 };
        let x = LEFT + 142.0 * (place % 4) as f64;
        swatches += &area(layer, &format!("M{x} {}h14v14h-14Z", baseline - 12.0));
        write(x + 20.0, baseline, "start", "", name);
    }
    if !frame.slice.is_empty() {
        baseline += 22.0;
        write(LEFT, baseline, "start", "", &format!("where {}", frame.slice.join(", ")));
    }
    for caveat in &frame.caveats {
        baseline += 22.0;
        write(LEFT, baseline, "start", r#" class="caveat" font-weight="bold""#, caveat);
    }
    let marks = marks(frame, ranges, height);
    let (width, total) = (right + 24.0, baseline + 14.0);
    let window = Vec::from_iter(ranges.iter().map(|range| format!("{},{}", range.low, range.high)))
        .join(",");
    let at = escaped(&frame.slice.join(",").replace(' ', ""));
    let rectangle = format!(r#"x="{LEFT}" y="{TOP}" width="{SIDE}" height="{height}""#);
    let title = escaped(&format!("{} over {}", frame.subject, frame.axes.join(" and ")));
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{total}" viewBox="0 0 {width} {total}" role="img" font-family="sans-serif" font-size="13" data-window="{window}" data-at="{at}">
<title>{title}</title>
<clipPath id="window"><rect {rectangle}/></clipPath>
<rect class="paper" width="{width}" height="{total}" fill="white"/>
<path class="grid" d="{grid}" stroke="#e5e7eb"/>
<path class="zero" d="{zero}" stroke="#9ca3af"/>
<g clip-path="url(#window)"><g class="drawing">{body}{marks}</g></g>
<rect class="frame" {rectangle} fill="none" stroke="#6b7280"/>
{swatches}
<g class="words" fill="{INK}">{words}</g>
</svg>
"##
    )
}

/// Round values within a range: how far along each is, and its label.
fn ticks(range: Range) -> Vec<(f64, String)> {
    let power = (range.width() / 8.0).log10().floor();
    let digit =
        [1, 2, 5, 10].into_iter().find(|&d| range.width() / (d as f64 * 10_f64.powf(power)) <= 8.0);
    let digit: i64 = digit.unwrap_or(10);
    let step = digit as f64 * 10_f64.powf(power);
    let tick = |i: i64| {
        // Reading the decimal back gives the shortest text for it.
        let value: f64 = format!("{}e{power}", i * digit).parse().expect("a number");
        let is_plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
        let label = if is_plain { format!("{value}") } else { format!("{value:e}") };
        ((value - range.low) / range.width(), label.replace('-', "−"))
    };
    ((range.low / step).ceil() as i64..=(range.high / step).floor() as i64).map(tick).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
