//! Tables of numbers to accessors, and bytes to buffer views.

use serde_json::json;

use super::Document;

/// What a table is for, which decides its view's target and whether its bounds are stated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Usage {
    Positions,
    Attribute,
    Indices,
    Times,
    Other,
}

/// A number that an accessor can hold.
pub(super) trait Component: Copy + Into<f64> {
    /// OpenGL's code for its type.
    const CODE: u32;
    fn append_to(self, bytes: &mut Vec<u8>);
}

macro_rules! components {
    ($($kind:ty = $code:literal),*) => {$(
        impl Component for $kind {
            const CODE: u32 = $code;
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

components!(u8 = 5121, u16 = 5123, u32 = 5125, f32 = 5126);

/// JSON and accessors hold no NaN and no infinity.
pub(super) fn finite(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(f32::MIN, f32::MAX) }
}

impl Document {
    /// Adds a view of the bytes that `write` appends.
    pub(super) fn add_view(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> usize {
        let start = self.binary.len().next_multiple_of(4);
        self.binary.resize(start, 0);
        write(&mut self.binary);
        self.add("bufferViews", json!({"buffer": 0, "byteOffset": start, "byteLength": self.binary.len() - start}))
    }

    /// Adds an accessor whose elements have `width` components each. There must be at least one element.
    pub(super) fn add_accessor<C: Component>(&mut self, usage: Usage, width: usize, components: &[C]) -> usize {
        const ARRAY_BUFFER: u32 = 34962;
        const ELEMENT_ARRAY_BUFFER: u32 = 34963;
        let view = self.add_view(|bytes| components.iter().for_each(|component| component.append_to(bytes)));
        match usage {
            Usage::Positions | Usage::Attribute => self.item("bufferViews", view)["target"] = ARRAY_BUFFER.into(),
            Usage::Indices => self.item("bufferViews", view)["target"] = ELEMENT_ARRAY_BUFFER.into(),
            Usage::Times | Usage::Other => {}
        }
        let shape = match width {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{width}"),
        };
        let count = components.len() / width;
        let mut accessor = json!({"bufferView": view, "componentType": C::CODE, "count": count, "type": shape});
        if matches!(usage, Usage::Positions | Usage::Times) {
            let column = |at: usize| components[at..].iter().step_by(width).map(|&component| component.into());
            accessor["min"] = (0..width).map(|at| column(at).fold(f64::INFINITY, f64::min)).collect();
            accessor["max"] = (0..width).map(|at| column(at).fold(f64::NEG_INFINITY, f64::max)).collect();
        }
        self.add("accessors", accessor)
    }

    /// Adds an accessor of vectors, unless there are none.
    pub(super) fn add_vectors<const N: usize>(
        &mut self,
        usage: Usage,
        vectors: impl IntoIterator<Item = [f32; N]>,
    ) -> Option<usize> {
        let components: Vec<f32> = vectors.into_iter().flatten().map(finite).collect();
        (!components.is_empty()).then(|| self.add_accessor(usage, N, &components))
    }
}
