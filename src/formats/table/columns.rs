//! The columns that name and place a row, in any table.

use super::column::Column;
use super::units::{ANGLE, LENGTH, NONE};

pub const NAME: Column =
    Column { names: &["name", "site", "station", "code", "地点"], units: NONE };
pub const DEPTH: Column = Column { names: &["depth", "深度"], units: LENGTH };
pub const X: Column = Column { names: &["x", "east", "easting"], units: LENGTH };
pub const Y: Column = Column { names: &["y", "north", "northing"], units: LENGTH };
pub const LONGITUDE: Column =
    Column { names: &["longitude", "lon", "long", "経度"], units: ANGLE };
pub const LATITUDE: Column = Column { names: &["latitude", "lat", "緯度"], units: ANGLE };
pub const HEIGHT: Column =
    Column { names: &["height", "elevation", "altitude", "z", "標高"], units: LENGTH };
/// Above sea level, which a `height` or a `z` need not be.
pub const ELEVATION: Column = Column { names: &["elevation", "altitude", "標高"], units: LENGTH };
