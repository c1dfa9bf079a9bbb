//! Checks that instances expand to a scene of finite size.

use std::collections::HashMap;

use super::{At, Checked, Invalid};
use crate::description::limits::{MAX_NESTING, MAX_OBJECTS};
use crate::description::{Object, SceneDescription, Shape};

/// Every group that an instance names must exist.
pub(super) fn expansion(scene: &SceneDescription) -> Checked {
    let mut walk = Walk { scene, open: Vec::new(), sizes: HashMap::new() };
    walk.objects(&scene.objects, At::ROOT.key("objects"))?;
    scene.groups.keys().try_for_each(|name| walk.group(name).map(drop))
}

#[derive(Clone, Copy, Default)]
struct Size {
    objects: u64,
    levels: usize,
}

struct Walk<'a> {
    scene: &'a SceneDescription,
    open: Vec<&'a str>,
    sizes: HashMap<&'a str, Size>,
}

impl<'a> Walk<'a> {
    fn group(&mut self, name: &'a str) -> Result<Size, Invalid> {
        if let Some(&size) = self.sizes.get(name) {
            return Ok(size);
        }
        self.open.push(name);
        let size = self.objects(&self.scene.groups[name], At::ROOT.key("groups").key(name))?;
        self.open.pop();
        self.sizes.insert(name, size);
        Ok(size)
    }

    fn objects(&mut self, objects: &'a [Object], at: At) -> Result<Size, Invalid> {
        let mut size = Size::default();
        for (index, object) in objects.iter().enumerate() {
            let at = at.index(index);
            size.objects += 1;
            if let Shape::Instance(instance) = &object.shape {
                let inner = self.instance(&instance.group, at.key("shape").key("group"))?;
                size.objects += inner.objects;
                size.levels = size.levels.max(inner.levels + 1);
            }
            if size.objects > MAX_OBJECTS {
                return at
                    .fail(format!("with instances counted in full, the objects pass their limit of {MAX_OBJECTS}"));
            }
        }
        Ok(size)
    }

    fn instance(&mut self, group: &'a str, at: At) -> Result<Size, Invalid> {
        if let Some(start) = self.open.iter().position(|&open| open == group) {
            return at.fail(format!("group `{group}` contains itself: {} → {group}", self.open[start..].join(" → ")));
        }
        if self.open.len() < MAX_NESTING {
            let size = self.group(group)?;
            if self.open.len() + size.levels < MAX_NESTING {
                return Ok(size);
            }
        }
        at.fail(format!("groups are nested deeper than the limit of {MAX_NESTING}"))
    }
}
