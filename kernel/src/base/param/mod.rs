//! Parameters: each is declared once, and validation, help and result columns follow from that.

mod declaration;
mod distribution;
mod quantity;
mod set;
mod value;

pub use declaration::Param;
pub use distribution::PerLink;
pub use set::Params;
pub use value::{Kind, Value};
