//! A table as a Parquet file.

use std::sync::Arc;

use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result as Encoded;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use simbench_kernel::{Error, Measure, Result};

use crate::base::{Row, number};

pub fn parquet_of(header: &[impl AsRef<str>], rows: &[Row]) -> Result<Vec<u8>> {
    let names: Vec<&str> = header.iter().map(AsRef::as_ref).collect();
    encode(&names, rows)
        .map_err(|cause| Error::failure(format!("cannot make a Parquet table: {cause}")))
}

fn encode(names: &[&str], rows: &[Row]) -> Encoded<Vec<u8>> {
    let fields =
        names.iter().map(|name| field(name, rows).map(Arc::new)).collect::<Encoded<Vec<_>>>()?;
    let schema = Type::group_type_builder("root").with_fields(fields.clone()).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
    let mut group = file.next_row_group()?;
    for field in fields {
        let (Some(column), name) = (group.next_column()?, field.name()) else { break };
        let text = |row: &Row| Some(row.text(name)).filter(|text| !text.is_empty());
        let count = |row: &Row| Some(text(row)?.parse::<u64>().ok()?.cast_signed());
        match field.get_physical_type() {
            Physical::INT64 => fill::<Int64Type>(column, rows, count),
            Physical::DOUBLE => fill::<DoubleType>(column, rows, |row| row.number(name)),
            Physical::BOOLEAN => fill::<BoolType>(column, rows, |row| text(row)?.parse().ok()),
            _ => fill::<ByteArrayType>(column, rows, |row| Some(text(row)?.into_bytes().into())),
        }?;
    }
    group.close()?;
    file.into_inner()
}

/// A column of the narrowest type that holds its values.
fn field(name: &str, rows: &[Row]) -> Encoded<Type> {
    let given =
        || rows.iter().map(|row| row.get(name)).filter(|value| **value != Measure::Undefined);
    let (physical, meaning) = match () {
        _ if !name.ends_with("_s") && given().all(|value| matches!(value, Measure::Count(_))) => {
            (Physical::INT64, ConvertedType::UINT_64)
        }
        _ if given().all(|value| number(value).is_some()) => {
            (Physical::DOUBLE, ConvertedType::NONE)
        }
        _ if given().all(|value| matches!(value, Measure::Flag(_))) => {
            (Physical::BOOLEAN, ConvertedType::NONE)
        }
        _ => (Physical::BYTE_ARRAY, ConvertedType::UTF8),
    };
    let field = Type::primitive_type_builder(name, physical).with_converted_type(meaning);
    field.with_repetition(Repetition::OPTIONAL).build()
}

fn fill<T: DataType>(
    mut column: SerializedColumnWriter,
    rows: &[Row],
    cell: impl Fn(&Row) -> Option<T::T>,
) -> Encoded<()> {
    let cells: Vec<_> = rows.iter().map(cell).collect();
    let are_given: Vec<i16> = cells.iter().map(|cell| cell.is_some().into()).collect();
    let values: Vec<_> = cells.into_iter().flatten().collect();
    column.typed::<T>().write_batch(&values, Some(&are_given), None)?;
    column.close()
}
