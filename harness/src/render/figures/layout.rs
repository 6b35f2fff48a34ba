//! Lays a figure out as SVG: a title, a legend and a grid of panels.
//!
//! For another size of text the whole is laid out smaller or larger, and then scaled.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks, Panel};
use super::legend::Legend;
use super::marks::{self, Chart};
use super::style::{
    Area, Drawn, LINE_HEIGHT, SMALL_TEXT, TEXT, UNITS_PER_POINT, font, points, width,
};
use crate::experiment::FigureSpec;
use crate::render::markup::printable;

const BELOW: i32 = points(26);
const MARGIN: i32 = points(5);

/// The sizes that every panel has.
struct Layout {
    across: i32,
    width: i32,
    height: i32,
    /// The room for the vertical axis.
    left: i32,
}

fn widest_tick(axis: &Axis) -> i32 {
    axis.ticks.iter().map(|tick| width(&tick.text, &font(SMALL_TEXT))).max().unwrap_or(0)
}

impl Layout {
    /// Unless a width is asked for, one panel fills a paper's column, and two or three its page.
    /// `taken` is the width of a legend beside them.
    fn new(figure: &Figure, taken: i32) -> Self {
        let units = |points: f64| in_units(figure, points);
        let asked = figure.appearance.width_pt;
        let beside_ticks = if figure.y.label.is_empty() { points(6) } else { points(20) };
        let left = widest_tick(&figure.y) + beside_ticks;
        let for_ticks = (widest_tick(&figure.x) + points(6)) * figure.x.ticks.len() as i32;
        let least_plot =
            if figure.x.is_categorical { for_ticks.max(points(60)) } else { points(100) };
        let least = left + 3 * MARGIN + least_plot;
        let room = (units(asked.unwrap_or(FigureSpec::PAGE_PT)) - taken).max(left + points(50));
        let for_label = width(&figure.y.label, &font(TEXT));
        let count = figure.panels.len() as i32;
        let most_across = if count == 4 { 2 } else { count.min(3) };
        let across = most_across.min(room / least).max(1);
        let width = match asked {
            Some(_) => room / across,
            None => (room / across).min(units(FigureSpec::COLUMN_PT)).max(least.min(3 * room)),
        };
        let rows = figure.y.ticks.len() as i32;
        let plot = match figure.marks {
            Marks::Lines | Marks::Curves => (width * 11 / 20).clamp(points(90), points(190)),
            Marks::Bars => rows * (points(6) * figure.legend.len().max(1) as i32 + points(7)),
            Marks::Stacks => rows * points(13),
            Marks::Cells(_) => rows * if rows > 8 { points(11) } else { points(22) },
        };

        Self {
            across,
            width,
            height: plot.max(for_label.min(points(170)) - BELOW / 2) + BELOW + 2 * MARGIN,
            left,
        }
    }
}

fn magnification(figure: &Figure) -> f64 {
    figure.appearance.font_size_pt.map_or(1.0, |size| size / TEXT)
}

fn in_units(figure: &Figure, points: f64) -> i32 {
    (points * f64::from(UNITS_PER_POINT) / magnification(figure)).round() as i32
}

/// Where the parts of a figure stand. From the top: the title, a legend, the panels, a legend.
struct Page<'a> {
    figure: &'a Figure,
    layout: Layout,
    legend: Legend<'a>,
    legend_place: &'a str,
    title: Vec<String>,
    panel_titles: Vec<Vec<String>>,
    width: i32,
}

impl<'a> Page<'a> {
    fn new(figure: &'a Figure) -> Self {
        let mut legend_place = figure.appearance.legend.as_deref().unwrap_or("top");
        // A heat map has no empty corner.
        if matches!(figure.marks, Marks::Cells(_)) && corner_called(legend_place).is_some() {
            legend_place = "top";
        }
        let beside = if legend_place == "right" { Legend::new(figure, 0).width } else { 0 };
        let layout = Layout::new(figure, beside);
        let panels_width = layout.across * layout.width;
        let is_across = ["top", "bottom"].contains(&legend_place);
        let legend = Legend::new(figure, if is_across { panels_width } else { 0 });
        let width = if is_across { legend.width } else { panels_width + beside };

        let title = figure.appearance.title.as_deref().unwrap_or_default();
        let words: Vec<String> = title.split_whitespace().map(printable).collect();
        let title = wrap(&words, " ", width - 2 * MARGIN);
        let panel_title = |panel: &Panel| wrap(&panel.title, ", ", layout.width - 2 * MARGIN);
        let panel_titles = figure.panels.iter().map(panel_title).collect();
        Self { figure, layout, legend, legend_place, title, panel_titles, width }
    }

    /// The height that the legend takes at this side.
    fn legend_height_at(&self, side: &str) -> i32 {
        if self.legend_place == side { self.legend.height() } else { 0 }
    }

    fn title_height(&self) -> i32 {
        self.title.len() as i32 * LINE_HEIGHT
    }

    fn panel_title_height(&self) -> i32 {
        self.panel_titles.iter().map(Vec::len).max().unwrap_or(0) as i32 * LINE_HEIGHT
    }

    fn rows(&self) -> i32 {
        self.figure.panels.len().div_ceil(self.layout.across as usize) as i32
    }

    fn height_around_panels(&self) -> i32 {
        self.title_height() + self.legend_height_at("top") + self.legend_height_at("bottom")
    }

    fn panels_width(&self) -> i32 {
        if self.legend_place == "right" { self.width - self.legend.width } else { self.width }
    }

    fn panels_height(&self) -> i32 {
        match self.figure.appearance.height_pt {
            Some(asked) => {
                let least = self.rows() * (self.panel_title_height() + BELOW + points(30));
                (in_units(self.figure, asked) - self.height_around_panels()).max(least)
            }
            None => {
                let usual = self.rows() * (self.layout.height + self.panel_title_height());
                usual.max(self.legend_height_at("right"))
            }
        }
    }

    fn draw(&self, root: &Area) -> Drawn {
        root.fill(&WHITE)?;
        write_title(root, &self.title, 0)?;
        let (_, rest) = root.split_vertically(self.title_height());
        let (above, rest) = rest.split_vertically(self.legend_height_at("top"));
        let (middle, below) = rest.split_vertically(self.panels_height());
        let (panels, beside) = middle.split_horizontally(self.panels_width());
        self.draw_panels(&panels)?;
        match self.legend_place {
            "top" => self.legend.draw(&above)?,
            "bottom" => self.legend.draw(&below)?,
            "right" => self.legend.draw(&beside.margin(self.panel_title_height(), 0, 0, 0))?,
            _ => {}
        }
        root.present()
    }

    fn draw_panels(&self, all: &Area) -> Drawn {
        let areas = all.split_evenly((self.rows() as usize, self.layout.across as usize));
        for (number, (area, panel)) in areas.iter().zip(&self.figure.panels).enumerate() {
            write_title(area, &self.panel_titles[number], self.layout.left)?;
            let (_, below_title) = area.split_vertically(self.panel_title_height());
            let mut chart = draw_axes(&below_title, self.figure, self.layout.left)?;
            marks::draw(&mut chart, self.figure, panel)?;
            if number == 0
                && let Some(corner) = corner_called(self.legend_place)
            {
                self.legend.draw_inside(&mut chart, corner)?;
            }
        }
        Ok(())
    }
}

fn corner_called(place: &str) -> Option<SeriesLabelPosition> {
    match place {
        "top-left" => Some(SeriesLabelPosition::UpperLeft),
        "top-right" => Some(SeriesLabelPosition::UpperRight),
        "bottom-left" => Some(SeriesLabelPosition::LowerLeft),
        "bottom-right" => Some(SeriesLabelPosition::LowerRight),
        _ => None,
    }
}

pub fn svg(figure: &Figure) -> Drawn<String> {
    let page = Page::new(figure);
    let width = page.width;
    let height = page.height_around_panels() + page.panels_height();
    let mut svg = String::new();
    page.draw(
        &SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area(),
    )?;

    // Plotters gives the size in its own units, and a paper needs it in points.
    let in_points = |units| {
        let exact = f64::from(units) / f64::from(UNITS_PER_POINT) * magnification(figure);
        (exact * 4.0).round() / 4.0
    };
    let written = format!(r#"width="{width}" height="{height}""#);
    let wanted = format!(r#"width="{}pt" height="{}pt""#, in_points(width), in_points(height));
    Ok(svg.replacen(&written, &wanted, 1))
}

/// Over the data, which start at `left`, as far as the area has room.
fn write_title(area: &Area, lines: &[String], left: i32) -> Drawn {
    let centred = TextStyle::from(font(TEXT)).pos(Pos::new(HPos::Center, VPos::Top));
    let (whole, _) = size_of(area);
    for (line, text) in (0..).zip(lines) {
        let furthest_right = whole - MARGIN - width(text, &font(TEXT)) / 2;
        let middle = ((whole + left) / 2).min(furthest_right).max(whole / 2);
        area.draw_text(text, &centred, (middle, points(4) + line * LINE_HEIGHT))?;
    }
    Ok(())
}

fn size_of(area: &Area) -> (i32, i32) {
    let (width, height) = area.dim_in_pixel();
    (width as i32, height as i32)
}

fn wrap(phrases: &[String], between: &str, room: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut() {
            Some(line) if width(&format!("{line}{between}{phrase}"), &font(TEXT)) <= room => {
                *line += &format!("{between}{phrase}");
            }
            _ => lines.push(phrase.clone()),
        }
    }
    lines
}

fn draw_axes<'a, 'b>(area: &'a Area<'b>, figure: &Figure, left: i32) -> Drawn<Chart<'a, 'b>> {
    let (area_width, area_height) = size_of(area);
    let room = area_width - left - 3 * MARGIN;
    let x = figure.x.thinned(|text| {
        f64::from(width(text, &font(SMALL_TEXT)) + points(4)) / f64::from(room.max(1))
    });
    // The last tick's text is centred on it, and may reach beyond the end of the axis.
    let overhang = x.ticks.last().map_or(0, |last| {
        let to_the_end = (1.0 - x.fraction(last.value)) * f64::from(room);
        width(&last.text, &font(SMALL_TEXT)) / 2 - to_the_end as i32
    });
    // A label that is longer than a low panel is set smaller, so that it is not cut off.
    let plot_height = area_height - BELOW - 2 * MARGIN;
    let fit =
        f64::from(plot_height + 3 * MARGIN) / f64::from(width(&figure.y.label, &font(TEXT)).max(1));
    let label_size = TEXT * fit.clamp(0.5, 1.0);
    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .margin_right((overhang + MARGIN).max(2 * MARGIN))
        .x_label_area_size(BELOW)
        .y_label_area_size(left)
        .build_cartesian_2d(x, figure.y.clone())?;
    let mut mesh = chart.configure_mesh();
    if !matches!(figure.marks, Marks::Bars | Marks::Stacks) {
        mesh.disable_x_mesh();
    }
    if figure.y.is_categorical {
        mesh.disable_y_mesh();
    }
    mesh.bold_line_style(RGBColor(0xe2, 0xe2, 0xe2).stroke_width(2))
        .axis_style(BLACK.stroke_width(2))
        .set_all_tick_mark_size(points(2))
        .label_style(font(SMALL_TEXT))
        .axis_desc_style(font(label_size))
        .x_desc(&figure.x.label)
        .y_desc(&figure.y.label)
        .draw()?;
    Ok(chart)
}
