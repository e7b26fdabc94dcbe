//! Perceptually uniform colour maps, and grids of values as embedded images.

use base64::Engine;

use super::scale::{PlotAxis, Scale};

/// An image has at most this many pixels along a side.
const LONGEST_SIDE: usize = 600;
/// The opacity of the deepest shadow, which must leave the colours under it readable.
const DARKEST_VEIL: f64 = 0.5;
/// For lines; people with any colour vision tell them apart (the palette of Okabe and Ito).
pub const INKS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

#[derive(Clone)]
pub struct Colours {
    pub axis: PlotAxis,
    /// About zero, from blue to red. Otherwise viridis.
    is_diverging: bool,
}

/// The 255 shades of an image, after one for NaN.
pub struct Palette {
    scale: Scale,
    colours: Vec<u8>,
    opacities: Vec<u8>,
}

/// Values in rows from the low end of y, on the nodes of a rectangle.
#[derive(Clone)]
pub struct Image {
    /// The outer edges along x and along y.
    pub ends: [[f64; 2]; 2],
    pub width: usize,
    pub values: Vec<f64>,
}

impl Colours {
    /// Diverging if the values lie well to both sides of zero.
    pub fn fitting(label: String, values: impl Iterator<Item = f64>) -> Self {
        let [low, high] = PlotAxis::default().ends(values, 0.0);
        let reach = high.max(-low);
        let is_diverging = high.min(-low) > 0.15 * high.max(-low);
        let axis = if is_diverging {
            PlotAxis::linear(label).within(-reach, reach)
        } else {
            PlotAxis::linear(label).within(low, high)
        };
        Self { axis, is_diverging }
    }

    pub fn scale(&self, pixels: [f64; 2]) -> Scale {
        self.axis.scale(self.axis.ends(std::iter::empty(), 0.0), pixels)
    }

    /// The diverging map is two ramps in CIELAB, whose lightness falls evenly from the middle to either end.
    fn of_share(&self, share: f64) -> [u8; 3] {
        if !self.is_diverging {
            return colorous::VIRIDIS.eval_continuous(share).into_array();
        }
        let reach = (2.0 * share - 1.0).abs();
        let [red_green, yellow_blue] = if share < 0.5 { [0.18, -0.98] } else { [0.82, 0.57] };
        let lightness = 96.0 - 62.0 * reach;
        let chroma = 58.0 * reach;
        let middle = (lightness + 16.0) / 116.0;
        let [x, y, z] =
            [middle + chroma * red_green / 500.0, middle, middle - chroma * yellow_blue / 200.0]
                .map(|part| part.powi(3));
        let linear = [[3.080, -1.537, -0.543], [-0.921, 1.876, 0.045], [0.053, -0.204, 1.151]]
            .map(|[a, b, c]| a * x + b * y + c * z);
        linear.map(|part| (255.0 * (1.055 * part.clamp(0.003, 1.0).powf(1.0 / 2.4) - 0.055)) as u8)
    }

    pub fn text(&self, value: f64) -> String {
        let [red, green, blue] = self.of_share(self.scale([0.0, 1.0]).share(value).clamp(0.0, 1.0));
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// NaN is clear.
    pub fn palette(&self) -> Palette {
        let colour = |n: u8| self.of_share(f64::from(n.max(1) - 1) / 254.0);
        Palette {
            scale: self.scale([0.0, 1.0]),
            colours: (0..=255).flat_map(colour).collect(),
            opacities: vec![0],
        }
    }
}

impl Palette {
    /// Veils of black and white, for light from −1 to 1.
    pub fn of_light() -> Self {
        let axis = PlotAxis::default().within(-1.0, 1.0);
        let light = |n: u8| (f64::from(n) - 128.0) / 127.0;
        let opacity =
            |n: u8| if n == 0 { 0 } else { (255.0 * DARKEST_VEIL * light(n).abs()) as u8 };
        Self {
            scale: axis.scale([-1.0, 1.0], [0.0, 1.0]),
            colours: (0..=255).flat_map(|n| [if light(n) < 0.0 { 0 } else { 255 }; 3]).collect(),
            opacities: (0..=255).map(opacity).collect(),
        }
    }

    /// A PNG as a data address. Its first row is at the top if `is_top_down`.
    pub fn image(&self, width: usize, values: &[f64], is_top_down: bool) -> String {
        let scale = &self.scale;
        let height = values.len() / width.max(1);
        let [across, down] = [width, height].map(|count| count.div_ceil(LONGEST_SIDE).max(1));
        let rows =
            (0..height).step_by(down).map(|row| if is_top_down { row } else { height - 1 - row });
        let shade = |value: &f64| {
            if value.is_nan() {
                0
            } else {
                1 + (254.0 * scale.share(*value).clamp(0.0, 1.0)).round() as u8
            }
        };
        let pixels: Vec<u8> = rows
            .flat_map(|row| values[row * width..][..width].iter().step_by(across).map(shade))
            .collect();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(
            &mut bytes,
            width.div_ceil(across) as u32,
            height.div_ceil(down) as u32,
        );
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(&self.colours[..]);
        encoder.set_trns(&self.opacities[..]);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).ok();
        format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
    }
}

impl Image {
    pub fn corners(&self) -> [[f64; 2]; 2] {
        let [[left, right], [first, last]] = self.ends;
        [[left, first], [right, last]]
    }

    /// None unless there is a value for each node.
    pub fn new(x: &[f64], y: &[f64], values: &[f64]) -> Option<Self> {
        let edges = |nodes: &[f64]| {
            let first = *nodes.first()?;
            let last = *nodes.last()?;
            let half = 0.5 * (last - first) / (nodes.len() - 1).max(1) as f64;
            Some([first - half, last + half])
        };
        (values.len() == x.len() * y.len()).then_some(Self {
            ends: [edges(x)?, edges(y)?],
            width: x.len(),
            values: values.to_vec(),
        })
    }
}
