//! Draws a figure as SVG: a legend on top, clear of the data, and a grid of panels below it.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::style::{self, UNITS_PER_POINT, font, points, width};

/// One panel fills a paper's column, and two or three fill its page.
const COLUMN_WIDTH: i32 = points(245);
const PAGE_WIDTH: i32 = points(500);
const PANEL_HEIGHT: i32 = points(170);
const LINE_HEIGHT: i32 = points(11);
const TEXT: f64 = 8.0;
const SMALL_TEXT: f64 = 7.0;
const GREY: RGBColor = RGBColor(0x77, 0x77, 0x77);
const IDEAL: &str = "ideal";

pub struct Figure {
    pub x: Axis,
    pub y: Axis,
    pub panels: Vec<Panel>,
    /// The label of each style.
    pub legend: Vec<String>,
    /// Dashed lines in every panel.
    pub ideal: Vec<Vec<(f64, f64)>>,
}

pub struct Panel {
    /// Phrases, which are broken into lines as needed.
    pub title: Vec<String>,
    pub series: Vec<Series>,
}

pub struct Series {
    pub style: usize,
    pub points: Vec<(f64, f64)>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub fn svg(figure: &Figure) -> Drawn<String> {
    let widest_tick = figure.x.ticks.iter().map(|tick| width(&tick.1, &font(SMALL_TEXT))).max();
    let for_ticks = (widest_tick.unwrap_or(0) + points(6)) * figure.x.ticks.len() as i32;
    let least_width = if figure.x.is_categorical { for_ticks + points(50) } else { 0 };
    let across = match figure.panels.len() as i32 {
        4 => 2,
        panels => panels.clamp(1, 3),
    };
    let across = across.min(PAGE_WIDTH / least_width.max(1)).max(1);
    let panel_width = (PAGE_WIDTH / across).min(COLUMN_WIDTH).max(least_width);
    let down = figure.panels.len().div_ceil(across as usize);

    let titles: Vec<_> =
        figure.panels.iter().map(|p| wrap(&p.title, panel_width - points(45))).collect();
    let title_height = titles.iter().map(Vec::len).max().unwrap_or(0) as i32 * LINE_HEIGHT;
    let legend = Legend::new(figure, across * panel_width);
    let size = (legend.width, legend.height() + down as i32 * (PANEL_HEIGHT + title_height));

    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let (top, rest) = root.split_vertically(legend.height());
        legend.draw(&top, figure)?;
        let areas = rest.split_evenly((down, across as usize));
        for ((area, panel), title) in areas.iter().zip(&figure.panels).zip(&titles) {
            let (heading, chart) = area.split_vertically(title_height);
            let centred = TextStyle::from(font(TEXT)).pos(Pos::new(HPos::Center, VPos::Top));
            let middle = area.dim_in_pixel().0 as i32 / 2 + points(15);
            for (line, text) in (0..).zip(title) {
                heading.draw_text(text, &centred, (middle, points(4) + line * LINE_HEIGHT))?;
            }
            draw_panel(&chart, figure, panel)?;
        }
        root.present()?;
    }
    let in_units = format!(r#"width="{}" height="{}""#, size.0, size.1);
    let [wide, high] = [size.0, size.1].map(|units| f64::from(units) / f64::from(UNITS_PER_POINT));
    Ok(svg.replacen(&in_units, &format!(r#"width="{wide}pt" height="{high}pt""#), 1))
}

fn wrap(phrases: &[String], room: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut() {
            Some(line) if width(&format!("{line}, {phrase}"), &font(TEXT)) <= room => {
                *line += &format!(", {phrase}");
            }
            _ => lines.push(phrase.clone()),
        }
    }
    lines
}

fn draw_panel(area: &Area, figure: &Figure, panel: &Panel) -> Drawn {
    let mut chart = ChartBuilder::on(area)
        .margin(points(5))
        .margin_right(points(8))
        .x_label_area_size(points(26))
        .y_label_area_size(points(34))
        .build_cartesian_2d(figure.x.clone(), figure.y.clone())?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .bold_line_style(RGBColor(0xe2, 0xe2, 0xe2).stroke_width(2))
        .axis_style(BLACK.stroke_width(2))
        .set_all_tick_mark_size(points(2))
        .label_style(font(SMALL_TEXT))
        .axis_desc_style(font(TEXT))
        .x_desc(&figure.x.label)
        .y_desc(&figure.y.label)
        .draw()?;
    chart.draw_series(figure.ideal.iter().map(|line| dashed(line.clone())))?;
    for Series { style, points } in &panel.series {
        let colour = style::colour(*style);
        let mut points = points.clone();
        if figure.x.is_categorical {
            // Nothing lies between categories, so there is no line; the markers stand side by side.
            let shift = 0.5 * ((*style as f64 + 0.5) / figure.legend.len() as f64 - 0.5);
            points.iter_mut().for_each(|point| point.0 += shift);
        } else {
            chart.draw_series([PathElement::new(points.clone(), colour.stroke_width(4))])?;
        }
        let marker = |&at| EmptyElement::at(at) + Polygon::new(style::marker(*style), colour);
        chart.draw_series(points.iter().map(marker))?;
    }
    Ok(())
}

fn dashed<T: Clone>(path: Vec<T>) -> DashedPathElement<std::vec::IntoIter<T>, i32> {
    DashedPathElement::new(path, points(3), points(2), GREY.stroke_width(3))
}

/// Entries in columns of equal width.
struct Legend<'a> {
    labels: Vec<&'a str>,
    entry_width: i32,
    across: i32,
    /// The figure's, which grows if one entry needs more.
    width: i32,
}

impl<'a> Legend<'a> {
    const SAMPLE: i32 = points(16);

    fn new(figure: &'a Figure, room: i32) -> Self {
        let mut labels: Vec<&str> = figure.legend.iter().map(String::as_str).collect();
        labels.extend((!figure.ideal.is_empty()).then_some(IDEAL));
        let widest = labels.iter().map(|label| width(label, &font(SMALL_TEXT))).max().unwrap_or(0);
        let entry_width = widest + Self::SAMPLE + points(10);
        let across = (room / entry_width).min(labels.len() as i32).max(1);
        Self { labels, entry_width, across, width: room.max(entry_width) }
    }

    fn height(&self) -> i32 {
        points(5) + self.labels.len().div_ceil(self.across as usize) as i32 * LINE_HEIGHT
    }

    fn draw(&self, area: &Area, figure: &Figure) -> Drawn {
        let left = (self.width - self.across * self.entry_width) / 2 + points(4);
        let text = TextStyle::from(font(SMALL_TEXT)).pos(Pos::new(HPos::Left, VPos::Center));
        for (style, label) in self.labels.iter().enumerate() {
            let x = left + style as i32 % self.across * self.entry_width;
            let y = points(9) + style as i32 / self.across * LINE_HEIGHT;
            let (line, colour) = (vec![(x, y), (x + Self::SAMPLE, y)], style::colour(style));
            if style == figure.legend.len() {
                area.draw(&dashed(line))?;
            } else {
                if !figure.x.is_categorical {
                    area.draw(&PathElement::new(line, colour.stroke_width(4)))?;
                }
                let centre = EmptyElement::at((x + Self::SAMPLE / 2, y));
                area.draw(&(centre + Polygon::new(style::marker(style), colour)))?;
            }
            area.draw_text(label, &text, (x + Self::SAMPLE + points(3), y))?;
        }
        Ok(())
    }
}
