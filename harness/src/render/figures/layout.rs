//! Lays a figure out as SVG: a legend on top, clear of the data, and a grid of panels below it.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks, Panel};
use super::legend::Legend;
use super::marks;
use super::style::{
    Area, Drawn, LINE_HEIGHT, SMALL_TEXT, TEXT, UNITS_PER_POINT, font, points, width,
};
use crate::experiment::FigureSpec;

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
    axis.ticks.iter().map(|tick| width(&tick.1, &font(SMALL_TEXT))).max().unwrap_or(0)
}

impl Layout {
    /// Unless a width is asked for, one panel fills a paper's column, and two or three its page.
    fn new(figure: &Figure) -> Self {
        let units = |points: f64| (points * f64::from(UNITS_PER_POINT)).round() as i32;
        let left =
            widest_tick(&figure.y) + if figure.y.label.is_empty() { points(6) } else { points(20) };
        let for_ticks = (widest_tick(&figure.x) + points(6)) * figure.x.ticks.len() as i32;
        let least = left
            + 3 * MARGIN
            + if figure.x.is_categorical { for_ticks.max(points(60)) } else { points(100) };
        let room = units(figure.width_pt.unwrap_or(FigureSpec::PAGE_PT));
        let for_label = width(&figure.y.label, &font(TEXT));
        let count = figure.panels.len() as i32;
        let across = (if count == 4 { 2 } else { count.min(3) }).min(room / least).max(1);
        let width = match figure.width_pt {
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

pub fn svg(figure: &Figure) -> Drawn<String> {
    let layout = Layout::new(figure);
    let down = figure.panels.len().div_ceil(layout.across as usize);
    let title_room = layout.width - 2 * MARGIN;
    let titles: Vec<_> = figure.panels.iter().map(|panel| wrap(&panel.title, title_room)).collect();
    let title_height = titles.iter().map(Vec::len).max().unwrap_or(0) as i32 * LINE_HEIGHT;
    let legend = Legend::new(figure, layout.across * layout.width);
    let size = (legend.width, legend.height() + down as i32 * (layout.height + title_height));

    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let (top, rest) = root.split_vertically(legend.height());
        legend.draw(&top)?;
        let areas = rest.split_evenly((down, layout.across as usize));
        for ((area, panel), title) in areas.iter().zip(&figure.panels).zip(&titles) {
            let (heading, chart) = area.split_vertically(title_height);
            let centred = TextStyle::from(font(TEXT)).pos(Pos::new(HPos::Center, VPos::Top));
            let whole = area.dim_in_pixel().0 as i32;
            for (line, text) in (0..).zip(title) {
                // Over the data, as far as the panel has room.
                let middle =
                    ((whole + layout.left) / 2).min(whole - MARGIN - width(text, &font(TEXT)) / 2);
                heading.draw_text(
                    text,
                    &centred,
                    (middle.max(whole / 2), points(4) + line * LINE_HEIGHT),
                )?;
            }
            draw_panel(&chart, figure, panel, layout.left)?;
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

fn draw_panel(area: &Area, figure: &Figure, panel: &Panel, left: i32) -> Drawn {
    let room = area.dim_in_pixel().0 as i32 - left - 3 * MARGIN;
    let x = figure.x.thinned(|text| {
        f64::from(width(text, &font(SMALL_TEXT)) + points(4)) / f64::from(room.max(1))
    });
    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .margin_right(2 * MARGIN)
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
        .axis_desc_style(font(TEXT))
        .x_desc(&figure.x.label)
        .y_desc(&figure.y.label)
        .draw()?;
    marks::draw(chart.plotting_area(), figure, panel)
}
