//! Ratios between runs, and how they stand against their targets.

use serde_json::Value;

/// What one program printed in each pass.
pub struct Runs(pub Vec<Value>);

impl Runs {
    pub fn get(&self, key: &str) -> Figures {
        let number = |run: &Value| run[key].as_f64().unwrap_or_else(|| panic!("no `{key}`"));
        Figures::of(self.0.iter().map(number).collect())
    }

    pub fn ratio(&self, key: &str, divisor: &str) -> Figures {
        self.get(key).over(&self.get(divisor))
    }

    /// One of its figures over the same of another program.
    pub fn over(&self, other: &Self, key: &str) -> Figures {
        self.get(key).over(&other.get(key))
    }

    /// The ratio of the times for each event.
    pub fn time_over(&self, other: &Self) -> Figures {
        self.ratio("wall_s", "n_events").over(&other.ratio("wall_s", "n_events"))
    }

    /// The time for each of PHOLD's holds, over that for each of the floor's events.
    pub fn holds_over(&self, floor: &Self) -> Figures {
        self.ratio("wall_s", "holds").over(&floor.ratio("wall_s", "n_events"))
    }

    pub fn bytes_a_packet(&self) -> Figures {
        let in_flight =
            self.get("sends").with(&self.get("receives"), |sent, received| sent - received);
        self.get("peak_rss_bytes").over(&in_flight)
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    /// The figure is only shown.
    Shown,
}

/// A figure for each pass, or for each scenario.
#[derive(Clone, Default)]
pub struct Figures(Vec<f64>);

impl Figures {
    pub fn of(all: Vec<f64>) -> Self {
        Self(all)
    }

    pub fn one(figure: f64) -> Self {
        Self(vec![figure])
    }

    pub fn push(&mut self, figure: f64) {
        self.0.push(figure);
    }

    /// Pass by pass.
    pub fn with(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&own, &other)| combine(own, other)).collect())
    }

    pub fn over(&self, other: &Self) -> Self {
        self.with(other, |own, other| own / other)
    }

    pub fn times(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|figure| figure * factor).collect())
    }

    pub fn least(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn greatest(&self) -> f64 {
        self.0.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn median(&self) -> f64 {
        let mut all = self.0.clone();
        all.sort_by(f64::total_cmp);
        all[all.len() / 2].midpoint(all[(all.len() - 1) / 2])
    }

    /// Prints the median, and returns it.
    pub fn report(&self, what: &str, target: Target) -> f64 {
        self.print(self.median(), what, target)
    }

    /// Prints the geometric mean, which suits unlike scenarios.
    pub fn report_mean(&self, what: &str, target: Target) {
        let logarithms: f64 = self.0.iter().map(|figure| figure.ln()).sum();
        self.print((logarithms / self.0.len() as f64).exp(), what, target);
    }

    pub fn report_worst(&self, what: &str, target: Target) {
        let worst = match target {
            Target::AtLeast(_) => self.least(),
            _ => self.greatest(),
        };
        self.print(worst, what, target);
    }

    fn print(&self, figure: f64, what: &str, target: Target) -> f64 {
        let verdict = |is_met| if is_met { "met" } else { "MISSED" };
        let (verdict, target) = match target {
            Target::AtMost(most) => (verdict(figure <= most), format!("; target at most {most}")),
            Target::AtLeast(least) => {
                (verdict(figure >= least), format!("; target at least {least}"))
            }
            Target::Shown => ("", String::new()),
        };
        let range = format!("{:.2} to {:.2}", self.least(), self.greatest());
        println!("  {verdict:<6} {what:<57} {figure:8.2} ({range}){target}");
        figure
    }
}
