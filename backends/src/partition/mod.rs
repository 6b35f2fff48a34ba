//! Divides a network among workers, in two steps: some links are cut, which leaves connected
//! pieces, and then each piece is given to a part.

mod blocks;
mod cut;
mod division;
mod multilevel;

pub use cut::Cut;
#[cfg(feature = "mpi")]
pub use cut::HALVINGS;
pub use division::{Division, Method, Plan};
pub use multilevel::{WeightedLink, divide_weighted};
