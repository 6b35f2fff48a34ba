//! Draws the data of a panel, as series of a plotters chart.

use std::collections::HashMap;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks, Panel, Point, Series};
use super::look::Look;
use super::style::{self, Drawn, SMALL_TEXT, font, points, width};
use super::symbol::{self, Fill};
use crate::base::significant;

pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

pub fn draw(chart: &mut Chart, figure: &Figure, panel: &Panel) -> Drawn {
    for curve in &figure.ideal {
        let inside = curve.iter().copied().filter(|&(_, y)| figure.y.contains(y));
        line_through(chart, inside.collect(), Look::ideal())?;
    }
    // The bands lie beneath all lines.
    if matches!(figure.marks, Marks::Lines) && !figure.x.is_categorical {
        for series in panel.series.iter().filter(|series| !series.counted.is_empty()) {
            band(chart, series, figure.look(series.style, None))?;
        }
    }
    let mut stacked = HashMap::new();
    for series in &panel.series {
        match &figure.marks {
            Marks::Lines | Marks::Curves => line(chart, figure, panel, series)?,
            Marks::Bars => bars(chart, figure, series)?,
            Marks::Stacks => stack(chart, series, &mut stacked)?,
            Marks::Cells(scale) => cells(chart, series, scale)?,
        }
    }
    Ok(())
}

fn line_through(chart: &mut Chart, path: Vec<(f64, f64)>, look: Look) -> Drawn {
    match look.dashes() {
        _ if path.len() < 2 => return Ok(()),
        Some((dash, gap)) => {
            chart.draw_series(DashedLineSeries::new(path, dash, gap, look.stroke()))?
        }
        None => chart.draw_series(LineSeries::new(path, look.stroke()))?,
    };
    Ok(())
}

/// The pale area between a forecast by timed clocks and that by counted ones.
fn band(chart: &mut Chart, series: &Series, look: Look) -> Drawn {
    let corner = |point: &Point| (point.place, point.result.value);
    let counted: Vec<_> = series.counted.iter().map(corner).collect();
    let outline: Vec<_> = series.points.iter().rev().map(corner).chain(counted.clone()).collect();
    chart.draw_series([Polygon::new(outline, look.ink().mix(0.15))])?;
    chart.draw_series(DashedLineSeries::new(counted, 2, points(1), look.ink().stroke_width(2)))?;
    Ok(())
}

fn line(chart: &mut Chart, figure: &Figure, panel: &Panel, series: &Series) -> Drawn {
    let plot_width = f64::from(chart.plotting_area().dim_in_pixel().0.max(1));
    let x_of = |point: &Point| {
        if figure.x.is_categorical {
            return beside(figure, point.place, series.style, 0.5);
        }
        let shift = f64::from(dodge(panel, series.style, point.place)) / plot_width;
        figure.x.value_at(figure.x.fraction(point.place) + shift)
    };
    let at = |point: &Point| (x_of(point), point.result.value);
    let is_shown =
        |point: &Point| figure.x.contains(point.place) && figure.y.contains(point.result.value);

    // Nothing lies between categories, so those get no line.
    if !figure.x.is_categorical {
        for stretch in series.points.split(|point| !is_shown(point)) {
            line_through(chart, stretch.iter().map(at).collect(), figure.look(series.style, None))?;
        }
    }
    // Where not every point gets a marker, those of different series are staggered.
    let most_markers = if matches!(figure.marks, Marks::Curves) { 6 } else { 30 };
    let step = series.points.len().div_ceil(most_markers).max(1);
    // Any odd numbers would do that spread the series over a step.
    let first_marked = (3 + 7 * series.style) % step;
    for (number, point) in series.points.iter().enumerate().filter(|(_, point)| is_shown(point)) {
        let look = figure.look(series.style, Some(point.place));
        let (x, y) = at(point);
        if let Some([low, high]) = point.result.interval {
            let caps = caps(&figure.y, [low, high]);
            chart.draw_series([ErrorBar::new_vertical(
                x,
                low,
                y,
                high,
                whisker(look.ink()),
                caps,
            )])?;
        }
        if number % step == first_marked {
            chart.draw_series([symbol::marker((x, y), look)])?;
        }
        ring_if_oversubscribed(chart, series, point, (x, y))?;
    }
    Ok(())
}

fn bars(chart: &mut Chart, figure: &Figure, series: &Series) -> Drawn {
    const ROOM: f64 = 0.76;
    let half_height = ROOM / 2.0 / figure.legend.len().max(1) as f64;
    for point in &series.points {
        let length = point.result.value;
        let y = beside(figure, point.place, series.style, ROOM);
        let look = figure.look(series.style, Some(point.place));
        if !figure.x.is_log() {
            let corners = [(0.0, y - half_height), (length, y + half_height)];
            bar(chart, corners, Fill::of(look))?;
        }
        if let Some([low, high]) = point.result.interval.filter(|[low, high]| low < high) {
            let caps = caps(&figure.x, [low, high]);
            chart.draw_series([ErrorBar::new_horizontal(
                y,
                low,
                length,
                high,
                whisker(BLACK),
                caps,
            )])?;
        }
        // A bar's length means nothing on a logarithmic axis, so there it is a point.
        if figure.x.is_log() && figure.x.contains(length) {
            chart.draw_series([symbol::marker((length, y), look)])?;
        }
        ring_if_oversubscribed(chart, series, point, (length, y))?;
    }
    Ok(())
}

/// `stacked` has the length that each row has reached.
fn stack(chart: &mut Chart, series: &Series, stacked: &mut HashMap<u64, f64>) -> Drawn {
    for point in &series.points {
        let row = point.place;
        let start = stacked.get(&(row as u64)).copied().unwrap_or(0.0);
        let end = start + point.result.value;
        stacked.insert(row as u64, end);
        let corners = [(start, row - 0.35), (end, row + 0.35)];
        bar(chart, corners, Fill::plain(style::fill(series.style)))?;
        ring_if_oversubscribed(chart, series, point, (end, row))?;
    }
    Ok(())
}

/// The rows of bars run downwards, so the first corner is the top left one.
fn bar(chart: &mut Chart, [top_left, bottom_right]: [(f64, f64); 2], fill: Fill) -> Drawn {
    let (left, top) = chart.backend_coord(&top_left);
    let (right, bottom) = chart.backend_coord(&bottom_right);
    chart.draw_series([symbol::bar(top_left, (right - left, bottom - top), fill)])?;
    Ok(())
}

fn cells(chart: &mut Chart, series: &Series, scale: &Axis) -> Drawn {
    // A heat map has a series for each of its rows, numbered from the bottom.
    let row = series.style as f64;
    for &Point { place: column, result } in &series.points {
        let top_left = (column - 0.5, row + 0.5);
        let top_right = (column + 0.5, row + 0.5);
        let bottom_right = (column + 0.5, row - 0.5);
        let share = scale.fraction(result.value);
        chart
            .draw_series([Rectangle::new([top_left, bottom_right], style::heat(share).filled())])?;
        if series.oversubscribed.contains(&column) {
            let ring = symbol::ring((-points(5), points(5)));
            chart.draw_series([EmptyElement::at(top_right) + ring])?;
        }
        let text = significant(result.value / scale.unit, 3);
        let room = chart.backend_coord(&top_right).0 - chart.backend_coord(&top_left).0;
        if width(&text, &font(SMALL_TEXT)) + points(2) < room {
            let ink = if share > 0.55 { WHITE } else { BLACK };
            let centred = font(SMALL_TEXT).color(&ink).pos(Pos::new(HPos::Center, VPos::Center));
            chart.draw_series([Text::new(text, (column, row), centred)])?;
        }
    }
    Ok(())
}

fn ring_if_oversubscribed(
    chart: &mut Chart,
    series: &Series,
    point: &Point,
    at: (f64, f64),
) -> Drawn {
    if series.oversubscribed.contains(&point.place) {
        chart.draw_series([symbol::ring(at)])?;
    }
    Ok(())
}

fn whisker(colour: RGBColor) -> ShapeStyle {
    colour.filled().stroke_width(2)
}

/// The width of an error bar's caps. One that the axis cuts has none, since it does not end there.
fn caps(axis: &Axis, [low, high]: [f64; 2]) -> u32 {
    if low < high && axis.contains(low) && axis.contains(high) { 10 } else { 0 }
}

/// In the axis' units, the middle of a series' share of a category, of which all series together take `room`.
fn beside(figure: &Figure, place: f64, style: usize, room: f64) -> f64 {
    place + room * ((style as f64 + 0.5) / figure.legend.len().max(1) as f64 - 0.5)
}

/// How many pixels a point stands beside its place, so that it hides no other's error bar.
fn dodge(panel: &Panel, style: usize, place: f64) -> i32 {
    let has_error_bar = |series: &&Series| {
        let point = series.points.iter().find(|point| point.place == place);
        point.and_then(|point| point.result.interval).is_some_and(|[low, high]| low < high)
    };
    let with_bars: Vec<&Series> = panel.series.iter().filter(has_error_bar).collect();
    let Some(own) = with_bars.iter().position(|series| series.style == style) else { return 0 };
    let count = with_bars.len() as i32;
    const WIDEST_GAP: i32 = points(3);
    const WIDEST_GROUP: i32 = points(18);
    let gap = WIDEST_GAP.min(WIDEST_GROUP / count);
    (2 * own as i32 + 1 - count) * gap / 2
}
