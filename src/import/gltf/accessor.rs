//! Accessors to tables of numbers.

use bytemuck::Pod;

use super::buffers::Span;
use super::document::{Accessor, Sparse};
use super::{Gltf, item, within};
use crate::import::error::Fault;
use crate::import::limits;

/// The type of the numbers in an accessor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Component {
    fn of(code: usize) -> Result<Self, Fault> {
        let known = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::U32, Self::F32];
        let found = known.get(code.wrapping_sub(5120)).copied();
        found.ok_or_else(|| Fault::invalid(format!("{code} is not a component type")))
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    /// The value that stands for 1 when it is normalised.
    fn full_scale(self) -> Option<f32> {
        match self {
            Self::I8 => Some(127.0),
            Self::U8 => Some(255.0),
            Self::I16 => Some(32_767.0),
            Self::U16 => Some(65_535.0),
            Self::I32 | Self::U32 | Self::F32 => None,
        }
    }
}

/// What a table is read as: `f32` or `u32`.
trait Number: Pod {
    const STORED_AS: Component;
    fn from_f64(value: f64) -> Self;
}

impl Number for f32 {
    const STORED_AS: Component = Component::F32;
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Number for u32 {
    const STORED_AS: Component = Component::U32;
    fn from_f64(value: f64) -> Self {
        value as i64 as u32
    }
}

/// Elements in a buffer view.
struct Table<'a> {
    span: Span<'a>,
    component: Component,
    components: usize,
    stride: usize,
}

impl Table<'_> {
    /// Fills `out`, which has `width` numbers for each element. Components that do not fit are dropped.
    fn read<N: Number>(&self, out: &mut [N], width: usize) -> Result<(), Fault> {
        let is_as_stored = self.component == N::STORED_AS && self.components == width && self.stride == 4 * width;
        if is_as_stored && cfg!(target_endian = "little") {
            return self.span.read_into(bytemuck::cast_slice_mut(out));
        }
        match self.component {
            Component::I8 => self.convert(out, width, |bytes| i8::from_le_bytes(bytes).into()),
            Component::U8 => self.convert(out, width, |bytes| u8::from_le_bytes(bytes).into()),
            Component::I16 => self.convert(out, width, |bytes| i16::from_le_bytes(bytes).into()),
            Component::U16 => self.convert(out, width, |bytes| u16::from_le_bytes(bytes).into()),
            Component::I32 => self.convert(out, width, |bytes| i32::from_le_bytes(bytes).into()),
            Component::U32 => self.convert(out, width, |bytes| u32::from_le_bytes(bytes).into()),
            Component::F32 => self.convert(out, width, |bytes| f32::from_le_bytes(bytes).into()),
        }
    }

    fn convert<const SIZE: usize, N: Number>(
        &self,
        out: &mut [N],
        width: usize,
        value: impl Fn([u8; SIZE]) -> f64,
    ) -> Result<(), Fault> {
        let (per_block, size) = (((256 << 10) / self.stride).max(1), SIZE * self.components);
        for (block, out) in out.chunks_mut(per_block * width).enumerate() {
            let len = (out.len() / width - 1) * self.stride + size;
            let bytes = self.span.part(block * per_block * self.stride, len as u64, "its view")?.bytes()?;
            for (out, element) in out.chunks_exact_mut(width).zip(bytes.chunks(self.stride)) {
                let stored = element[..size].as_chunks::<SIZE>().0;
                out.iter_mut().zip(stored).for_each(|(out, &bytes)| *out = N::from_f64(value(bytes)));
            }
        }
        Ok(())
    }
}

/// Scales integers that were read as they are stored to between −1 and 1.
pub(super) fn normalize(values: &mut [f32], accessor: &Accessor) {
    if let Some(full) = Component::of(accessor.component_type.0).ok().and_then(Component::full_scale) {
        values.iter_mut().for_each(|value| *value = (*value / full).max(-1.0));
    }
}

impl Gltf<'_> {
    pub(super) fn accessor(&self, index: usize) -> Result<&Accessor, Fault> {
        item(&self.document.accessors, "accessors", index)
    }

    /// An accessor's elements as a `T` that is made of `f32`s. An element may lack the last of four, which is then 0.
    pub(super) fn floats<T: Pod>(&self, index: usize) -> Result<Vec<T>, Fault> {
        let accessor = self.accessor(index)?;
        let mut values = self.elements::<T, f32>(accessor, size_of::<T>() / 4).map_err(within("accessors", index))?;
        if accessor.normalized {
            normalize(bytemuck::cast_slice_mut(&mut values), accessor);
        }
        Ok(values)
    }

    /// All the numbers of an accessor of any shape.
    pub(super) fn flat_floats(&self, index: usize) -> Result<Vec<f64>, Fault> {
        let accessor = self.accessor(index)?;
        let read = self.elements::<f32, f32>(accessor, accessor.shape as usize);
        let mut values = read.map_err(within("accessors", index))?;
        if accessor.normalized {
            normalize(&mut values, accessor);
        }
        self.memory.spend(values.len(), size_of::<f64>())?;
        Ok(values.into_iter().map(f64::from).collect())
    }

    pub(super) fn indices(&self, index: usize) -> Result<Vec<u32>, Fault> {
        self.elements::<u32, u32>(self.accessor(index)?, 1).map_err(within("accessors", index))
    }

    /// `width` numbers for each element, grouped into `T`s.
    fn elements<T: Pod, N: Number>(&self, accessor: &Accessor, width: usize) -> Result<Vec<T>, Fault> {
        let (component, components) = (Component::of(accessor.component_type.0)?, accessor.shape as usize);
        let fits = components == width || (components, width) == (3, 4) || (width > 1 && components == width + 1);
        if !fits {
            return Err(Fault::invalid(format!("its elements have {components} components, where {width} are needed")));
        }
        let (count, offset) = (accessor.count.0, accessor.byte_offset.0);
        let table = accessor.buffer_view.0.map(|view| self.table(view, offset, count, component, components));
        let table = table.transpose()?;
        self.memory.spend(count, 4 * width)?;
        let mut values: Vec<T> = limits::zeroed(count.saturating_mul(4 * width) / size_of::<T>())?;
        let out: &mut [N] = bytemuck::cast_slice_mut(&mut values);
        table.map_or(Ok(()), |table| table.read(out, width))?;
        if let Some(sparse) = &accessor.sparse {
            self.substitute(sparse, component, components, out, width)?;
        }
        Ok(values)
    }

    fn table(
        &self,
        view: usize,
        offset: usize,
        count: usize,
        component: Component,
        components: usize,
    ) -> Result<Table<'_>, Fault> {
        let (span, size) = (self.view(view)?, component.size() * components);
        let stride = Some(self.document.buffer_views[view].byte_stride.0).filter(|&stride| stride > 0).unwrap_or(size);
        if stride < size {
            return Err(Fault::invalid(format!(
                "its elements of {size} bytes overlap at its view's stride of {stride}"
            )));
        }
        let len = (count as u64)
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride as u64).saturating_add(size as u64));
        Ok(Table { span: span.part(offset, len, "its view")?, component, components, stride })
    }

    fn substitute<N: Number>(
        &self,
        Sparse { count, indices, values }: &Sparse,
        component: Component,
        components: usize,
        out: &mut [N],
        width: usize,
    ) -> Result<(), Fault> {
        let index_type = Component::of(indices.component_type.0)?;
        let index_table = self.table(indices.buffer_view.0, indices.byte_offset.0, count.0, index_type, 1)?;
        let value_table = self.table(values.buffer_view.0, values.byte_offset.0, count.0, component, components)?;
        self.memory.spend(count.0, 4 + 4 * width)?;
        let (mut places, mut numbers) = (limits::zeroed::<u32>(count.0)?, limits::zeroed::<N>(count.0 * width)?);
        index_table.read(&mut places, 1)?;
        value_table.read(&mut numbers, width)?;
        let elements = out.len() / width;
        for (place, element) in places.into_iter().zip(numbers.chunks_exact(width)) {
            let past_the_end = || Fault::invalid(format!("its sparse index {place} is past its {elements} elements"));
            out.chunks_exact_mut(width).nth(place as usize).ok_or_else(past_the_end)?.copy_from_slice(element);
        }
        Ok(())
    }
}
