//! The legend, which plotters draws. It gives a chart one column of entries, so a legend that serves
//! all panels is a row of charts without data.

use plotters::coord::CoordTranslate;
use plotters::prelude::*;

use super::axis::Axis;
use super::figure::{Figure, Marks};
use super::look::Look;
use super::marks::Chart;
use super::style::{self, Area, Drawn, LINE_HEIGHT, SMALL_TEXT, font, points, width};
use super::symbol::{self, Fill, SAMPLE};

const BEFORE_TEXT: i32 = SAMPLE + points(3);
const MARGIN: i32 = points(3);
const BAR_WIDTH: i32 = points(12);
const BAR_HEIGHT: i32 = points(6);
const SCALE_WIDTH: i32 = points(140);
const SCALE_HEIGHT: i32 = points(30);

#[derive(Clone, Copy)]
enum Sample {
    Marker(Look),
    Ring,
    Line(Look),
    LineWithMarker(Look),
    Bar(Fill),
}

struct Entry {
    sample: Sample,
    text: String,
}

/// Entries in columns of equal width, below the scale of colours if there is one.
pub struct Legend<'a> {
    colours: Option<&'a Axis>,
    entries: Vec<Entry>,
    column_width: i32,
    columns: usize,
    /// The room that it was given, or more if one entry needs more.
    pub width: i32,
}

impl<'a> Legend<'a> {
    pub fn new(figure: &'a Figure, room: i32) -> Self {
        let colours = if let Marks::Cells(scale) = &figure.marks { Some(scale) } else { None };
        let entries = entries(figure);
        let widths = entries.iter().map(|entry| width(&entry.text, &font(SMALL_TEXT)));
        let mut column_width = widths.max().map_or(1, |text| BEFORE_TEXT + text + points(7));
        if colours.is_some() {
            column_width = column_width.max(SCALE_WIDTH);
        }
        let columns = entries.len().min((room / column_width) as usize).max(1);
        Self { colours, entries, column_width, columns, width: room.max(column_width) }
    }

    fn scale_height(&self) -> i32 {
        if self.colours.is_some() { SCALE_HEIGHT } else { 0 }
    }

    pub fn height(&self) -> i32 {
        let lines = self.entries.len().div_ceil(self.columns) as i32;
        self.scale_height() + points(5) + lines * LINE_HEIGHT
    }

    pub fn draw(&self, area: &Area) -> Drawn {
        let (top, below) = area.split_vertically(self.scale_height());
        if let Some(scale) = self.colours {
            draw_scale(&top, scale)?;
        }
        let aside = (self.width - self.columns as i32 * self.column_width) / 2;
        let areas = below.margin(points(2), 0, aside, aside).split_evenly((1, self.columns));
        for (column, area) in areas.iter().enumerate() {
            let mut chart = ChartBuilder::on(area).build_cartesian_2d(0..1, 0..1)?;
            let entries = self.entries.iter().skip(column).step_by(self.columns);
            draw_column(&mut chart, entries, SeriesLabelPosition::Coordinate(0, 0), false)?;
        }
        Ok(())
    }

    /// In a corner of a panel.
    pub fn draw_inside<'c, 'b: 'c>(
        &self,
        chart: &mut Chart<'c, 'b>,
        corner: SeriesLabelPosition,
    ) -> Drawn {
        draw_column(chart, self.entries.iter(), corner, !self.entries.is_empty())
    }
}

fn entries(figure: &Figure) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut add = |sample, text: &str| entries.push(Entry { sample, text: text.into() });
    for (style, key) in figure.legend.iter().enumerate().filter(|(_, key)| !key.phrases.is_empty())
    {
        add(sample_of_series(figure, style), &key.phrases.join(", "));
    }
    if !figure.ideal.is_empty() {
        add(Sample::Line(Look::ideal()), &figure.ideal_label);
    }
    let all_series = || figure.panels.iter().flat_map(|panel| &panel.series);
    if all_series().any(|series| !series.counted.is_empty()) {
        add(Sample::Bar(Fill::plain(style::GREY.mix(0.3))), "virtual cores, timed to counted");
    }
    if all_series().any(|series| !series.oversubscribed.is_empty()) {
        add(Sample::Ring, "oversubscribed");
    }
    entries
}

fn sample_of_series(figure: &Figure, style: usize) -> Sample {
    let look = figure.look(style, None);
    match figure.marks {
        Marks::Stacks => Sample::Bar(Fill::plain(style::fill(style))),
        Marks::Bars if !figure.x.is_log() => Sample::Bar(Fill::of(look)),
        _ if figure.x.is_categorical || figure.y.is_categorical => Sample::Marker(look),
        _ => Sample::LineWithMarker(look),
    }
}

/// Among the data a legend needs a frame, or its markers would pass for points.
fn draw_column<'c, 'b: 'c, 'e, C: CoordTranslate<From: 'static>>(
    chart: &mut ChartContext<'c, SVGBackend<'b>, C>,
    entries: impl Iterator<Item = &'e Entry>,
    position: SeriesLabelPosition,
    has_frame: bool,
) -> Drawn {
    let middle = |(x, y): (i32, i32)| (x + SAMPLE / 2, y);
    for entry in entries {
        let no_data = std::iter::empty::<Pixel<C::From>>();
        let series = chart.draw_series(no_data)?.label(&entry.text);
        match entry.sample {
            Sample::Marker(look) => series.legend(move |at| symbol::marker(middle(at), look)),
            Sample::Ring => series.legend(move |at| symbol::ring(middle(at))),
            Sample::Line(look) => series.legend(move |at| symbol::line(at, look)),
            Sample::LineWithMarker(look) => series.legend(move |at| {
                EmptyElement::at(at)
                    + symbol::line((0, 0), look)
                    + symbol::marker(middle((0, 0)), look)
            }),
            Sample::Bar(fill) => series.legend(move |(x, y)| {
                let top_left = (x + SAMPLE - BAR_WIDTH, y - BAR_HEIGHT / 2);
                symbol::bar(top_left, (BAR_WIDTH, BAR_HEIGHT), fill)
            }),
        };
    }
    let mut labels = chart.configure_series_labels();
    if has_frame {
        labels.background_style(WHITE.mix(0.85)).border_style(BLACK.mix(0.4).stroke_width(2));
    }
    labels
        .position(position)
        .margin(MARGIN)
        .legend_area_size(BEFORE_TEXT)
        .label_font(font(SMALL_TEXT))
        .draw()
}

fn draw_scale(area: &Area, scale: &Axis) -> Drawn {
    const STEPS: i32 = 20;
    let (width, _) = area.dim_in_pixel();
    let aside = (width as i32 - points(80)) / 2;
    let below_label = area.margin(points(3), 0, 0, 0).titled(&scale.label, font(SMALL_TEXT))?;
    let mut chart = ChartBuilder::on(&below_label.margin(0, 0, aside, aside))
        .x_label_area_size(points(11))
        .build_cartesian_2d(scale.clone(), 0..1)?;
    let edge = |step| scale.value_at(f64::from(step) / f64::from(STEPS));
    // Each reaches to the end, so that no gap shows between two.
    chart.draw_series((0..STEPS).map(|step| {
        let colour = style::heat(f64::from(step) / f64::from(STEPS - 1));
        Rectangle::new([(edge(step), 0), (edge(STEPS), 1)], colour.filled())
    }))?;
    chart
        .configure_mesh()
        .disable_mesh()
        .set_all_tick_mark_size(points(2))
        .label_style(font(SMALL_TEXT))
        .draw()
}
