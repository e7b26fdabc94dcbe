//! What a text format of maps or 3D models must provide.

use std::path::Path;

use super::extent::MapWindow;
use super::volume::samples::FileVolume;
use crate::basin::ImportedColumn;
use crate::error::Result;
use crate::formats::text::TextFile;
use crate::geo::Raster;
use crate::layered::Layer;

/// Is handed a longitude and latitude, and the ground there.
pub type ColumnVisitor<'a> = dyn FnMut([f64; 2], ImportedColumn) + 'a;

#[derive(Clone, Copy)]
pub struct VolumeReader {
    /// Whether x and y are longitude and latitude.
    pub is_in_degrees: fn(&Path) -> Result<bool>,
    /// The columns in and around a window.
    pub read: fn(&Path, MapWindow) -> Result<FileVolume>,
}

/// Files that may be large are given by their path, and streamed.
#[derive(Clone, Copy)]
pub enum GridReader {
    Map(fn(&TextFile) -> Result<Raster>),
    Volume(VolumeReader),
    /// Of the interfaces of a layered model.
    Interfaces(fn(&Path, &mut ColumnVisitor) -> Result<()>),
    /// Of the materials of such a model.
    Materials(fn(&TextFile) -> Result<Vec<Layer>>),
}

pub struct GridFormat {
    /// Its name in what `jiban inspect` prints.
    pub title: &'static str,
    /// Whether the first lines of a file are in this format.
    pub detect: fn(&TextFile) -> bool,
    pub reader: GridReader,
}
