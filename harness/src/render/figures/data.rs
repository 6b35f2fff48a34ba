//! A figure's data as CSV.

use super::figure::{Figure, Marks, Point, Series};
use crate::base::{Estimate, csv_of_lines, plain};

/// `x` is as the figure shows it. `x_value` and the results are in seconds, bytes and bits a second.
pub fn csv(figure: &Figure) -> Vec<u8> {
    let header =
        ["panel", "series", "x", "x_value", "y", "y_low", "y_high", "oversubscribed", "y_counted"];
    let settings =
        if matches!(figure.marks, Marks::Bars | Marks::Stacks) { &figure.y } else { &figure.x };
    let mut lines = vec![header.map(String::from).to_vec()];
    for panel in &figure.panels {
        for Series { style, points, oversubscribed, counted } in &panel.series {
            let series = match figure.marks {
                Marks::Cells(_) => figure.y.text_at(*style as f64),
                _ => figure.legend[*style].name.clone(),
            };
            for &Point { place, result: Estimate { value, interval } } in points {
                let number = if settings.is_categorical {
                    String::new()
                } else {
                    plain(place * settings.base)
                };
                let [low, high] =
                    interval.map(|ends| ends.map(|end| end.to_string())).unwrap_or_default();
                let is_marked = oversubscribed.contains(&place).to_string();
                let by_counted_clocks = counted.iter().find(|point| point.place == place);
                lines.push(vec![
                    panel.title.join(", "),
                    series.clone(),
                    settings.text_at(place),
                    number,
                    value.to_string(),
                    low,
                    high,
                    is_marked,
                    by_counted_clocks
                        .map(|point| point.result.value.to_string())
                        .unwrap_or_default(),
                ]);
            }
        }
    }
    csv_of_lines(lines.into_iter())
}
