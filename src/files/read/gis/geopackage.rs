//! Reads the feature tables of a GeoPackage, which is an SQLite database. It works on a copy in memory.

use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB};

use super::layer::Layer;
use super::wkb;
use crate::error::{Error, Reason, Result, fail};
use crate::files::crs::Crs;
use crate::files::limits::{LAYERS, MAX_MEGABYTES, POINTS};
use crate::files::read::contents::{Contents, Sidecar};
use crate::files::read::coordinates::hints::Hints;
use crate::files::text::{name_of, name_rank, quoted};

/// A view or a generated column can run any query, so the database gets only this many thousand steps.
const MAX_THOUSAND_STEPS: u32 = 20_000;
/// These header bytes are 2 in a database with a write-ahead log, which cannot be opened from memory.
const FILE_FORMAT: std::ops::Range<usize> = 18..20;
const LAYER_QUERY: &str = "select g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition \
    from gpkg_geometry_columns g left join gpkg_spatial_ref_sys s on s.srs_id = g.srs_id order by g.table_name";

struct Table {
    name: String,
    geometry_column: String,
    epsg_code: Option<u32>,
    /// The WKT of its coordinate system, or `undefined`.
    definition: String,
}

pub(crate) fn read(mut bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar, contents: &mut Contents) -> Result<()> {
    if sidecar("gpkg-wal")?.is_some_and(|log| !log.is_empty()) {
        fail!(File, "another program has the file open, and its last changes are not in it yet; close that program");
    }
    bytes.get_mut(FILE_FORMAT).into_iter().for_each(|versions| versions.fill(1));
    let database = open(bytes).map_err(unreadable)?;
    let tables = tables_of(&database).map_err(unreadable)?;
    LAYERS.check(tables.len())?;
    if tables.is_empty() {
        fail!(NoArea, "the GeoPackage has no vector layer; export the area as polygons, or terrain as GeoTIFF");
    }
    let mut features = 0;
    for table in &tables {
        let mut read_table = || {
            let mut layer = Layer { projector: hints.projector(table.crs()?), contents: &mut *contents };
            table.read(&database, &mut layer, &mut features)
        };
        read_table().map_err(|error| error.within(format_args!("layer {}", quoted(&table.name))))?;
    }
    Ok(())
}

fn open(bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    let (mut database, mut thousands) = (Connection::open_in_memory()?, 0);
    database.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, (MAX_MEGABYTES << 20) as i32)?;
    let is_exhausted = move || {
        thousands += 1;
        thousands > MAX_THOUSAND_STEPS
    };
    database.progress_handler(1000, Some(is_exhausted))?;
    database.execute_batch("pragma trusted_schema = off; pragma cell_size_check = on")?;
    Ok(database)
}

fn tables_of(database: &Connection) -> rusqlite::Result<Vec<Table>> {
    let mut query = database.prepare(LAYER_QUERY)?;
    let tables = query.query_map([], |row| {
        let is_epsg = row.get::<_, String>(2).is_ok_and(|organization| organization.eq_ignore_ascii_case("EPSG"));
        let (epsg_code, definition) = (row.get(3).ok().filter(|_| is_epsg), row.get(4).unwrap_or_default());
        Ok(Table { name: row.get(0)?, geometry_column: row.get(1)?, epsg_code, definition })
    })?;
    tables.take(LAYERS.max + 1).collect()
}

impl Table {
    /// The definition is used for a code that is newer than Skylace's list.
    fn crs(&self) -> Result<Option<Crs>> {
        let is_defined = self.definition.contains('[') && !self.definition.to_lowercase().contains("[\"undefined");
        match self.epsg_code.map(Crs::from_epsg) {
            Some(Ok(crs)) => Ok(Some(crs)),
            _ if is_defined => Crs::from_wkt(&self.definition).map(Some),
            by_code => by_code.transpose(),
        }
    }

    fn read(&self, database: &Connection, layer: &mut Layer, features: &mut usize) -> Result<()> {
        let sql = format!("select * from \"{}\"", self.name.replace('"', "\"\""));
        let mut query = database.prepare(&sql).map_err(unreadable)?;
        let geometry_column = query.column_index(&self.geometry_column).map_err(unreadable)?;
        let keys =
            (0..query.column_count()).filter_map(|column| Some((name_rank(query.column_name(column).ok()?)?, column)));
        let name_column = keys.min().map(|(_, column)| column);
        let mut rows = query.query([]).map_err(unreadable)?;
        while let Some(row) = rows.next().map_err(unreadable)? {
            *features += 1;
            POINTS.check(*features)?;
            let name = match name_column.and_then(|column| row.get_ref(column).ok()) {
                Some(ValueRef::Text(text)) => name_of(&String::from_utf8_lossy(text)),
                Some(ValueRef::Integer(number)) => number.to_string(),
                _ => self.name.clone(),
            };
            if let ValueRef::Blob(blob) = row.get_ref(geometry_column).map_err(unreadable)? {
                wkb::read(blob, &name, layer)?;
            }
        }
        Ok(())
    }
}

fn unreadable(cause: rusqlite::Error) -> Error {
    let cause = name_of(&cause.to_string());
    Error::new(
        Reason::File,
        format!("the SQLite file cannot be read as a GeoPackage ({cause}); export the area as GeoPackage again"),
    )
}
