//! The figures of a profile.

use simbench_kernel::Result;

use crate::analysis::{Forecast, Profile, Scheme};
use crate::render::figures::{Axis, Drawing, Figure, Key, Marks, Panel, Point, Series, Tick};

pub fn draw(profile: &Profile) -> Result<Vec<Drawing>> {
    let mut speedup = against_workers(profile, "speedup", |forecast| Some(forecast.speedup));
    if speedup.y.contains(profile.bound) {
        speedup.ideal = vec![speedup.x.samples().map(|workers| (workers, profile.bound)).collect()];
        speedup.ideal_label = "bound".into();
    }
    let caption = "The forecast speedup over one core, for each kind of synchronisation.";
    let mut drawings = vec![Drawing::new("speedup", caption, &speedup)?];
    if profile.parallelism.is_some() {
        let pi = against_workers(profile, "π", |forecast| forecast.pi);
        let caption = "The forecast π, which is the speedup over the parallelism.";
        drawings.push(Drawing::new("pi", caption, &pi)?);
    }
    if !profile.bound_over_time.is_empty() {
        let caption =
            "The bound, or parallelism by cost, of each period of simulated time that has events.";
        drawings.push(Drawing::new("parallelism", caption, &over_time(profile))?);
    }
    Ok(drawings)
}

fn against_workers(profile: &Profile, name: &str, value: fn(&Forecast) -> Option<f64>) -> Figure {
    let mut series = Vec::new();
    let mut legend = Vec::new();
    for (style, sync) in Scheme::ALL.into_iter().enumerate() {
        let own = profile.forecast.iter().filter(|forecast| forecast.sync == sync);
        let points = own.filter_map(|it| Some(Point::exact(it.workers as f64, value(it)?)));
        series.push(Series { style, points: points.collect(), ..Series::default() });
        legend.push(Key { is_foreign: true, ..vec![sync.name().to_string()].into() });
    }
    let ticks = profile
        .forecast
        .iter()
        .map(|it| Tick { value: it.workers as f64, text: it.workers.to_string() });
    let mut values: Vec<f64> = profile.forecast.iter().filter_map(value).collect();
    let highest = values.iter().copied().fold(0.0, f64::max);
    // A bound that is far above the lines would flatten them.
    if name == "speedup" && profile.bound < 3.0 * highest {
        values.push(profile.bound);
    }
    let axes = [
        Axis::of_settings("workers", ticks.collect(), None, None),
        Axis::of_results(&format!("forecast {name}"), "", &values, Some(false), None),
    ];
    Figure::new(Marks::Lines, axes, vec![Panel { title: Vec::new(), series }], legend)
}

fn over_time(profile: &Profile) -> Figure {
    let periods = &profile.bound_over_time;
    let times: Vec<f64> = periods.iter().map(|period| period.time_s).collect();
    let bounds: Vec<f64> = periods.iter().map(|period| period.bound).collect();
    let points = periods.iter().map(|period| Point::exact(period.time_s, period.bound)).collect();
    let axes = [
        Axis::of_results("simulated time", "s", &times, Some(false), None),
        Axis::of_results("bound", "", &bounds, Some(false), None),
    ];
    let panel = Panel { title: Vec::new(), series: vec![Series { points, ..Series::default() }] };
    Figure::new(Marks::Curves, axes, vec![panel], vec![Key::default()])
}
