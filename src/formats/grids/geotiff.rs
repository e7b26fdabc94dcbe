//! A map as GeoTIFF (OGC 19-008): one band of 32-bit floats, north up, with its values on points.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::ops::Range;
use std::path::Path;

use flate2::write::ZlibEncoder;
use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind};
use tiff::tags::Tag;

use crate::error::Result;
use crate::formats::atomic::Pending;
use crate::geo::{JAPAN_ZONES, MapGrid, Projection};

/// About so many values are held at a time.
const STRIP_VALUES: usize = 1 << 16;
/// A map of more nodes might pass the 4 GB of a classic TIFF, and is written as BigTIFF.
const MOST_CLASSIC_NODES: usize = 1_000_000_000;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const PROJECTION: u16 = 3074;
const PROJECTION_METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const ORIGIN_LONGITUDE: u16 = 3080;
const ORIGIN_LATITUDE: u16 = 3081;
const FALSE_EASTING: u16 = 3082;
const FALSE_NORTHING: u16 = 3083;
const SCALE_AT_ORIGIN: u16 = 3092;

enum GeoKeyValue {
    Code(u16),
    Number(f64),
}

pub struct GeoTiffHeader {
    pub grid: MapGrid,
    pub projection: Option<Projection>,
    pub description: String,
    pub unit: String,
    /// Further names with their texts, which GDAL shows as metadata.
    pub items: Vec<(String, String)>,
}

/// In rising order. A zone goes by its EPSG code, and any other projection by its parameters.
fn geokeys(projection: Projection) -> Vec<(u16, GeoKeyValue)> {
    use GeoKeyValue::{Code, Number};
    const PROJECTED: u16 = 1;
    const PIXEL_IS_POINT: u16 = 2;
    const TRANSVERSE_MERCATOR: u16 = 1;
    const WGS_84: u16 = 4326;
    const METRE: u16 = 9001;
    const USER_DEFINED: u16 = 32767;
    let north = (1..=60).map(|zone| (32600 + zone, Projection::utm(zone, false)));
    let south = (1..=60).map(|zone| (32700 + zone, Projection::utm(zone, true)));
    let jgd2011 = (1..=JAPAN_ZONES.len()).map(|zone| (6668 + zone, Projection::japan(zone)));
    let mut keys = vec![(MODEL_TYPE, Code(PROJECTED)), (RASTER_TYPE, Code(PIXEL_IS_POINT))];
    let zone = north.chain(south).chain(jgd2011).find(|(_, zone)| *zone == projection);
    match projection.epsg.or(zone.map(|(code, _)| code as u16)) {
        Some(code) => keys.push((PROJECTED_CRS, Code(code))),
        None => keys.extend([
            (GEODETIC_CRS, Code(WGS_84)),
            (PROJECTED_CRS, Code(USER_DEFINED)),
            (PROJECTION, Code(USER_DEFINED)),
            (PROJECTION_METHOD, Code(TRANSVERSE_MERCATOR)),
            (LINEAR_UNITS, Code(METRE)),
            (ORIGIN_LONGITUDE, Number(projection.longitude)),
            (ORIGIN_LATITUDE, Number(projection.latitude)),
            (FALSE_EASTING, Number(projection.false_origin[0])),
            (FALSE_NORTHING, Number(projection.false_origin[1])),
            (SCALE_AT_ORIGIN, Number(projection.scale)),
        ]),
    }
    keys
}

/// As a text of XML in ASCII, which is all that a tag holds. GDAL unescapes its items twice.
fn item_text(text: &str) -> String {
    let mut ascii = String::new();
    for letter in text.replace(char::is_control, " ").chars() {
        if letter.is_ascii() && !"&<>\"".contains(letter) {
            ascii.push(letter);
        } else {
            write!(ascii, "&amp;#{};", u32::from(letter)).ok();
        }
    }
    ascii
}

impl GeoTiffHeader {
    fn gdal_metadata(&self) -> String {
        let mut items = String::new();
        for (name, text) in &self.items {
            write!(items, "<Item name=\"{}\">{}</Item>", item_text(name), item_text(text)).ok();
        }
        for (role, text) in [("description", &self.description), ("unittype", &self.unit)] {
            let name = role.to_uppercase();
            let text = item_text(text);
            write!(items, "<Item name=\"{name}\" sample=\"0\" role=\"{role}\">{text}</Item>").ok();
        }
        format!("<GDALMetadata>{items}</GDALMetadata>")
    }

    fn put_place<W: Write + Seek, K: TiffKind>(
        &self,
        tags: &mut DirectoryEncoder<W, K>,
    ) -> TiffResult<()> {
        let MapGrid { x, y } = self.grid;
        // Any geokey would give a map without a projection an unnamed CRS. Without them a pixel is
        // an area, so the tie point is then its corner, half a cell from the node.
        let shift = if self.projection.is_some() { 0.0 } else { 0.5 };
        let west = x.first - shift * x.spacing;
        let north = y.last() + shift * y.spacing;
        tags.write_tag(Tag::ModelPixelScaleTag, &[x.spacing, y.spacing, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, north, 0.0][..])?;
        let Some(keys) = self.projection.map(geokeys) else { return Ok(()) };
        let mut directory = vec![1, 1, 0, keys.len() as u16];
        let mut numbers = Vec::new();
        for (key, value) in keys {
            match value {
                GeoKeyValue::Code(code) => directory.extend([key, 0, 1, code]),
                GeoKeyValue::Number(number) => {
                    let list = Tag::GeoDoubleParamsTag.to_u16();
                    directory.extend([key, list, 1, numbers.len() as u16]);
                    numbers.push(number);
                }
            }
        }
        if !numbers.is_empty() {
            tags.write_tag(Tag::GeoDoubleParamsTag, &numbers[..])?;
        }
        tags.write_tag(Tag::GeoKeyDirectoryTag, &directory[..])
    }

    /// The crate compresses only an image that it is given whole, so the strips are deflated here.
    fn encode<W: Write + Seek, K: TiffKind>(
        &self,
        mut file: TiffEncoder<W, K>,
        mut read_rows: impl FnMut(Range<usize>) -> Option<Vec<f32>>,
    ) -> TiffResult<()> {
        const DEFLATE: u16 = 8;
        const BLACK_IS_ZERO: u16 = 1;
        const FLOATS: u16 = 3;
        let width = self.grid.x.count;
        let height = self.grid.y.count;
        let strip_rows = (STRIP_VALUES / width).clamp(1, height);
        let mut tags = file.image_directory()?;
        let mut offsets = Vec::new();
        let mut lengths = Vec::new();
        for end in (1..=height).rev().step_by(strip_rows) {
            let Some(values) = read_rows(end.saturating_sub(strip_rows)..end) else {
                return Ok(());
            };
            let mut strip = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            for row in values.chunks(width).rev() {
                strip.write_all(bytemuck::cast_slice(row))?;
            }
            let strip = strip.finish()?;
            offsets.push(K::convert_offset(tags.write_data(&strip[..])?)?);
            lengths.push(K::convert_offset(strip.len() as u64)?);
        }
        tags.write_tag(Tag::ImageWidth, width as u32)?;
        tags.write_tag(Tag::ImageLength, height as u32)?;
        tags.write_tag(Tag::BitsPerSample, 32u16)?;
        tags.write_tag(Tag::Compression, DEFLATE)?;
        tags.write_tag(Tag::PhotometricInterpretation, BLACK_IS_ZERO)?;
        tags.write_tag(Tag::SamplesPerPixel, 1u16)?;
        tags.write_tag(Tag::SampleFormat, FLOATS)?;
        tags.write_tag(Tag::RowsPerStrip, strip_rows as u32)?;
        tags.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
        tags.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
        tags.write_tag(Tag::GdalNodata, "nan")?;
        tags.write_tag(GDAL_METADATA, self.gdal_metadata().as_str())?;
        self.put_place(&mut tags)?;
        tags.finish()
    }

    /// `read_rows` gives the values in these rows of the grid, from south to north.
    pub fn write(
        &self,
        path: &Path,
        read_rows: impl Fn(Range<usize>) -> Result<Vec<f32>>,
    ) -> Result<()> {
        let pending = Pending::new(path);
        let file = File::create(&pending.draft).map_err(|error| pending.failure(error))?;
        let mut file = BufWriter::new(file);
        let mut unreadable = None;
        let read_rows = |rows| read_rows(rows).map_err(|error| unreadable = Some(error)).ok();
        let written = if self.grid.len() > MOST_CLASSIC_NODES {
            TiffEncoder::new_big(&mut file).and_then(|file| self.encode(file, read_rows))
        } else {
            TiffEncoder::new(&mut file).and_then(|file| self.encode(file, read_rows))
        };
        if let Some(error) = unreadable {
            return Err(error);
        }
        written.map_err(|error| pending.failure(error))?;
        file.flush().map_err(|error| pending.failure(error))?;
        pending.commit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Axis;

    #[test]
    #[ignore = "needs GDAL"]
    fn outside_gdal_reads_the_form_of_the_largest_maps() {
        let axis = |first: f64, count: usize| Axis { first, spacing: 10.0, count };
        let header = GeoTiffHeader {
            grid: MapGrid { x: axis(5000.0, 400), y: axis(-2000.0, 300) },
            projection: None,
            description: "the node's number".into(),
            unit: "1".into(),
            items: Vec::new(),
        };
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let numbers = |rows: Range<usize>| {
            Some((400 * rows.start..400 * rows.end).map(|node| node as f32).collect())
        };
        header.encode(TiffEncoder::new_big(file.as_file_mut()).unwrap(), numbers).unwrap();
        // One node in each of the two strips.
        for (x, y, number) in [("5070", "-1980", "807"), ("8990", "990", "119999")] {
            let mut gdal = std::process::Command::new("gdallocationinfo");
            let found =
                gdal.args(["-valonly", "-geoloc"]).arg(file.path()).args([x, y]).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&found.stdout).trim(), number, "{found:?}");
        }
    }
}
