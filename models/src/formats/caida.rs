//! CAIDA's AS relationships: `as|as|relationship`, and in its second series a source after that.

use simbench_kernel::{Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::ReadOptions;

pub fn looks_like(file: &TextFile) -> bool {
    lines(file).next().is_some_and(|line| fields(line).is_some())
}

fn fields(line: Line<'_>) -> Option<[&str; 2]> {
    let mut fields = line.text.split('|');
    let ends = [fields.next()?, fields.next()?];
    let is_sound = ends.iter().all(|end| end.parse::<u32>().is_ok())
        && ["-1", "0", "1", "2"].contains(&fields.next()?);
    (is_sound && fields.nth(1).is_none()).then_some(ends)
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut list = LinkList::default();
    for line in lines(file) {
        let ends = fields(line).ok_or_else(|| {
            line.error("expected two AS numbers and their relationship, as in 1|2|-1")
        })?;
        let [a, b] = ends.map(|name| list.node(name));
        list.wires.push(Wire::new(a, b));
    }
    list.pass_over("the relationships, so routes are shortest paths and follow no policy");
    list.order_by_value();
    // The oldest files give each link from both of its ends.
    list.tidy(file, Directions::Unknown, options, notes)
}
