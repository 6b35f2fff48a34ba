//! A table as a Parquet file.

use polars::prelude::{Column, DataFrame, ParquetCompression, ParquetWriter, PolarsResult};
use simbench_kernel::{Error, Kind, Measure, Param, Result};

use crate::base::{Row, number};
use crate::experiment::Columns;

pub fn parquet_of(header: &[impl AsRef<str>], rows: &[Row], columns: &Columns) -> Result<Vec<u8>> {
    let mut all: Vec<Column> = Vec::new();
    let mut add = |column: Column| {
        if all.iter().all(|earlier| earlier.name() != column.name()) {
            all.push(column);
        }
    };
    for name in header {
        add(typed(name.as_ref(), rows));
    }
    for name in columns.params.iter().chain(&columns.options) {
        if let Some(column) = as_numbers(name, columns.kind(name), rows) {
            add(column);
        }
    }
    encode(all, rows.len())
        .map_err(|cause| Error::failure(format!("cannot make a Parquet table: {cause}")))
}

fn encode(columns: Vec<Column>, height: usize) -> PolarsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let writer = ParquetWriter::new(&mut bytes).with_compression(ParquetCompression::Snappy);
    writer.finish(&mut DataFrame::new(height, columns)?)?;
    Ok(bytes)
}

/// A column of the narrowest type that holds its values.
fn typed(name: &str, rows: &[Row]) -> Column {
    let given =
        || rows.iter().map(|row| row.get(name)).filter(|value| **value != Measure::Undefined);
    let texts = rows.iter().map(|row| Some(row.text(name)).filter(|text| !text.is_empty()));
    if !name.ends_with("_s") && given().all(|value| matches!(value, Measure::Count(_))) {
        Column::new(name.into(), texts.map(|text| text?.parse::<u64>().ok()).collect::<Vec<_>>())
    } else if given().all(|value| number(value).is_some()) {
        Column::new(name.into(), rows.iter().map(|row| row.number(name)).collect::<Vec<_>>())
    } else if given().all(|value| matches!(value, Measure::Flag(_))) {
        Column::new(name.into(), texts.map(|text| text?.parse::<bool>().ok()).collect::<Vec<_>>())
    } else {
        Column::new(name.into(), texts.collect::<Vec<_>>())
    }
}

/// A setting is text, such as `2ms`, and would sort before `500us`. A word or a distribution has no number.
fn as_numbers(name: &str, kind: Kind, rows: &[Row]) -> Option<Column> {
    let (unit, size) = match kind {
        Kind::Time => ("s", 1e12),
        Kind::Rate => ("bps", 1.0),
        Kind::Size => ("bytes", 1.0),
        Kind::Count | Kind::Real | Kind::Fraction => ("value", 1.0),
        _ => return None,
    };
    let param = Param::new("", kind, "").range(0.0, f64::INFINITY);
    let value = |row: &Row| Some(param.parse(&row.text(name)).ok()?.number()? / size);
    Some(Column::new(format!("{name}_{unit}").into(), rows.iter().map(value).collect::<Vec<_>>()))
}
