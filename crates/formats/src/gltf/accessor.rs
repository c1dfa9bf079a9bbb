//! Typed arrays in buffers.

use std::collections::HashMap;

use glam::{DMat4, DVec4};

use super::buffers::{Buffers, Bytes};
use super::node::Node;
use crate::Error;
use crate::import::Import;

#[derive(Clone, Copy)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn of(owner: &Node) -> Result<Self, Error> {
        let code = owner.get("componentType");
        Ok(match code.count()? {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            other => return Err(code.error(format!("is {other}, which is no component type"))),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn read(self, bytes: &[u8], is_normalized: bool) -> f64 {
        let (value, one): (f64, f64) = match self {
            Self::I8 => ((bytes[0] as i8).into(), 127.0),
            Self::U8 => (bytes[0].into(), 255.0),
            Self::I16 => (i16::from_le_bytes([bytes[0], bytes[1]]).into(), 32_767.0),
            Self::U16 => (u16::from_le_bytes([bytes[0], bytes[1]]).into(), 65_535.0),
            Self::U32 => return u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::F32 => return f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        };
        if is_normalized { (value / one).max(-1.0) } else { value }
    }
}

#[derive(Clone, Copy)]
struct Layout {
    component: Component,
    width: usize,
    is_normalized: bool,
}

/// Elements at a fixed stride, all of which lie inside `bytes`.
struct Run {
    bytes: Bytes,
    stride: usize,
    layout: Layout,
}

impl Run {
    fn new(
        owner: &Node,
        count: usize,
        layout: Layout,
        buffers: &mut Buffers,
        import: &mut Import,
    ) -> Result<Self, Error> {
        const LONGEST_STRIDE: usize = 252;
        let size = layout.width * layout.component.bytes();
        let view = buffers.view(&owner.get("bufferView"), import)?;
        let declared = owner.get("bufferView").entry_of("bufferViews")?.get("byteStride");
        let stride = Some(declared.count_or(0)?).filter(|&stride| stride > 0).unwrap_or(size);
        if !(size..=LONGEST_STRIDE).contains(&stride) {
            return Err(declared.error(format!("must be from {size} to {LONGEST_STRIDE}, not {stride}")));
        }
        let length = count.checked_sub(1).map_or(0, |last| last * stride + size);
        let bytes = view.part(owner.get("byteOffset").count_or(0)?, length).ok_or_else(|| {
            owner.error(format!("declares {count} elements, which do not fit in its view of {} bytes", view.len()))
        })?;
        Ok(Self { bytes, stride, layout })
    }

    /// The first `N` components of an element, with zeros past its width.
    fn components<const N: usize>(&self, index: usize) -> [f64; N] {
        let Layout { component, width, is_normalized } = self.layout;
        let mut element = [0.0; N];
        for (axis, value) in element.iter_mut().enumerate().take(width) {
            *value = component.read(&self.bytes[index * self.stride + axis * component.bytes()..], is_normalized);
        }
        element
    }

    fn get(&self, index: usize) -> DVec4 {
        self.components(index).into()
    }
}

pub(super) struct Accessor {
    pub(super) count: usize,
    /// Without it, all elements but the sparse ones are zero.
    dense: Option<Run>,
    sparse: HashMap<usize, DVec4>,
}

impl Accessor {
    /// The accessor that `index` names, whose type must be one of `types`.
    pub(super) fn new(index: &Node, types: &[&str], buffers: &mut Buffers, import: &mut Import) -> Result<Self, Error> {
        let node = index.entry_of("accessors")?;
        let width = match node.get("type").text()?.filter(|name| types.contains(name)) {
            Some("SCALAR") => 1,
            Some("VEC2") => 2,
            Some("VEC3") => 3,
            Some("VEC4") => 4,
            Some("MAT4") if node.get("sparse").exists() => {
                return Err(node.error("is a sparse list of matrices, which is not supported"));
            }
            Some("MAT4") => 16,
            _ => return Err(node.get("type").error(format!("must be {} for {}", types.join(" or "), index.pointer))),
        };
        let layout = Layout { component: Component::of(&node)?, width, is_normalized: node.get("normalized").flag()? };
        let count = node.get("count").count()?;
        let dense =
            node.get("bufferView").exists().then(|| Run::new(&node, count, layout, buffers, import)).transpose()?;
        let mut sparse = HashMap::new();
        if let Some(changes) = node.get("sparse").present() {
            let (changed, indices) = (changes.get("count").count()?, changes.get("indices"));
            let index_layout = Layout { component: Component::of(&indices)?, width: 1, is_normalized: false };
            let indices = Run::new(&indices, changed, index_layout, buffers, import)?;
            let values = Run::new(&changes.get("values"), changed, layout, buffers, import)?;
            buffers.spend(changed, &changes)?;
            sparse.extend((0..changed).map(|change| (indices.get(change).x as usize, values.get(change))));
            if sparse.keys().any(|&index| index >= count) {
                return Err(changes.error(format!("has an index out of range: there are {count} elements")));
            }
        }
        Ok(Self { count, dense, sparse })
    }

    /// An element of a MAT4 accessor.
    pub(super) fn matrix(&self, index: usize) -> DMat4 {
        self.dense.as_ref().map_or(DMat4::ZERO, |run| DMat4::from_cols_array(&run.components(index)))
    }

    /// `index` must be below `count`. Components past the type's width are zero.
    pub(super) fn get(&self, index: usize) -> DVec4 {
        self.sparse.get(&index).copied().or_else(|| Some(self.dense.as_ref()?.get(index))).unwrap_or_default()
    }
}
