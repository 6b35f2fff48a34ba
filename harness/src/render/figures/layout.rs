//! Lays a figure out as SVG: a title, a legend and a grid of panels.
//!
//! For another size of text the whole is laid out smaller or larger, and then scaled.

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
    axis.ticks.iter().map(|tick| width(&tick.1, &font(SMALL_TEXT))).max().unwrap_or(0)
}

impl Layout {
    /// Unless a width is asked for, one panel fills a paper's column, and two or three its page.
    /// `taken` is the width of a legend beside them.
    fn new(figure: &Figure, taken: i32) -> Self {
        let units = |points: f64| in_units(figure, points);
        let asked = figure.appearance.width_pt;
        let left =
            widest_tick(&figure.y) + if figure.y.label.is_empty() { points(6) } else { points(20) };
        let for_ticks = (widest_tick(&figure.x) + points(6)) * figure.x.ticks.len() as i32;
        let least = left
            + 3 * MARGIN
            + if figure.x.is_categorical { for_ticks.max(points(60)) } else { points(100) };
        let room = (units(asked.unwrap_or(FigureSpec::PAGE_PT)) - taken).max(left + points(50));
        let for_label = width(&figure.y.label, &font(TEXT));
        let count = figure.panels.len() as i32;
        let across = (if count == 4 { 2 } else { count.min(3) }).min(room / least).max(1);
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

pub fn svg(figure: &Figure) -> Drawn<String> {
    let place = figure.appearance.legend.as_deref().unwrap_or("top");
    let beside = if place == "right" { Legend::new(figure, 0).width } else { 0 };
    let layout = Layout::new(figure, beside);
    let is_across = ["top", "bottom"].contains(&place);
    let legend = Legend::new(figure, if is_across { layout.across * layout.width } else { 0 });
    let wide = if is_across { legend.width } else { layout.across * layout.width + beside };
    let words: Vec<String> = figure
        .appearance
        .title
        .iter()
        .flat_map(|title| title.split_whitespace())
        .map(printable)
        .collect();
    let title = wrap(&words, " ", wide - 2 * MARGIN);
    let titles: Vec<_> = figure
        .panels
        .iter()
        .map(|panel| wrap(&panel.title, ", ", layout.width - 2 * MARGIN))
        .collect();
    let title_height = titles.iter().map(Vec::len).max().unwrap_or(0) as i32 * LINE_HEIGHT;
    let down = figure.panels.len().div_ceil(layout.across as usize) as i32;
    let [above, below] =
        ["top", "bottom"].map(|side| if place == side { legend.height() } else { 0 });
    let heading = title.len() as i32 * LINE_HEIGHT;
    let usual =
        (down * (layout.height + title_height)).max(if beside > 0 { legend.height() } else { 0 });
    let asked = figure
        .appearance
        .height_pt
        .map(|height| in_units(figure, height) - heading - above - below);
    let panels = asked.map_or(usual, |asked| asked.max(down * (title_height + BELOW + points(30))));
    let size = (wide, heading + above + panels + below);
    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        write_title(&root, &title, 0)?;
        let part = |corner: (i32, i32), size: (i32, i32)| root.clone().shrink(corner, size);
        let areas = part((0, heading + above), (wide - beside, panels))
            .split_evenly((down as usize, layout.across as usize));
        for ((area, panel), title) in areas.iter().zip(&figure.panels).zip(&titles) {
            write_title(area, title, layout.left)?;
            draw_panel(&area.split_vertically(title_height).1, figure, panel, layout.left)?;
        }
        let own = (legend.width, legend.height());
        // A corner is one of the first panel's.
        let x = if place.ends_with("-left") {
            layout.left + MARGIN + points(2)
        } else {
            layout.width - 2 * MARGIN - own.0
        };
        let y = if place.starts_with("top-") {
            title_height + MARGIN
        } else {
            panels / down - BELOW - MARGIN - points(2) - own.1
        };
        let corner = match place {
            "top" => (0, heading),
            "bottom" => (0, heading + panels),
            "right" => (wide - beside, heading + title_height),
            _ => (x.max(0), heading + y.max(0)),
        };
        if place.contains('-') {
            // Among the data, its markers would otherwise pass for points.
            let area = part(corner, own);
            let corners = [(0, 0), (own.0 - 1, own.1 - 1)];
            area.draw(&Rectangle::new(corners, WHITE.mix(0.85).filled()))?;
            area.draw(&Rectangle::new(corners, BLACK.mix(0.4).stroke_width(points(1) as u32 / 2)))?;
        }
        if place != "none" {
            legend.draw(&part(corner, own))?;
        }
        root.present()?;
    }
    let in_units = format!(r#"width="{}" height="{}""#, size.0, size.1);
    let in_points = |units| {
        (f64::from(units) / f64::from(UNITS_PER_POINT) * magnification(figure) * 4.0).round() / 4.0
    };
    Ok(svg.replacen(
        &in_units,
        &format!(r#"width="{}pt" height="{}pt""#, in_points(size.0), in_points(size.1)),
        1,
    ))
}

/// Over the data, which start at `left`, as far as the area has room.
fn write_title(area: &Area, lines: &[String], left: i32) -> Drawn {
    let centred = TextStyle::from(font(TEXT)).pos(Pos::new(HPos::Center, VPos::Top));
    let whole = area.dim_in_pixel().0 as i32;
    (0..).zip(lines).try_for_each(|(line, text)| {
        let middle = ((whole + left) / 2).min(whole - MARGIN - width(text, &font(TEXT)) / 2);
        area.draw_text(text, &centred, (middle.max(whole / 2), points(4) + line * LINE_HEIGHT))
    })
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
