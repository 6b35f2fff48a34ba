//! Why a run has no result that counts.

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Failed,
    Timeout,
    Skipped,
    Mismatch,
}

pub struct Problem {
    pub status: Status,
    pub cause: String,
}

impl Status {
    /// As the column `status` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Timeout => "timeout",
            Self::Skipped => "skipped",
            Self::Mismatch => "mismatch",
        }
    }

    pub fn because(self, cause: impl Into<String>) -> Problem {
        Problem { status: self, cause: cause.into() }
    }
}

impl Problem {
    /// The line that tells the user of it. `label` names the run.
    pub fn line(&self, label: &str) -> String {
        format!("{}: {label}: {}", self.status.name(), self.cause)
    }
}
