//! Named textures, materials, media and objects.
//!
//! v3 lets a block define a name again for its own span. v4 lets a name be used before its definition.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use glam::DAffine3;
use vcm_scene::description::Texture;

use super::directives::Directive;
use super::materials::Definition;
use super::parameters::Parameters;
use super::version::Version;
use super::{Reader, media};
use crate::Error;
use crate::import::Place;
use crate::translate::textures::texture_size;
use crate::translate::{MAX_PARTS, too_many_parts};

/// The longest chain of names that are used before they are defined.
const MAX_FORWARD_REFERENCES: usize = 32;

/// Each sort of thing has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    FloatTexture,
    ColorTexture,
    Material,
    Medium,
}

type Key<'d> = (Sort, &'d str);

#[derive(Clone)]
enum Named<'d> {
    Texture(Texture),
    Material(Rc<Definition<'d>>),
    /// With the transform at its definition.
    Medium(Parameters<'d>, DAffine3),
}

/// A definition that another one hides until its block ends.
pub(super) struct Shadowed<'d>(Key<'d>, Named<'d>);

pub(super) struct Names<'d> {
    defined: HashMap<Key<'d>, Named<'d>>,
    /// The first definition of each name, until it is carried out.
    ahead: HashMap<Key<'d>, &'d Directive>,
    objects: HashSet<&'d str>,
    forward_references: usize,
}

fn key(directive: &Directive) -> Option<Key<'_>> {
    let sort = match directive.word {
        "Texture" if directive.names[1] == "float" => Sort::FloatTexture,
        "Texture" => Sort::ColorTexture,
        "MakeNamedMaterial" => Sort::Material,
        "MakeNamedMedium" => Sort::Medium,
        _ => return None,
    };
    Some((sort, &directive.names[0]))
}

impl<'d> Names<'d> {
    pub(super) fn new(directives: &'d [Rc<Directive>], version: Version) -> Self {
        let ahead = directives.iter().rev().filter(|_| version == Version::V4);
        let objects = directives.iter().filter(|directive| directive.word == "ObjectBegin");
        Self {
            defined: HashMap::new(),
            ahead: ahead.filter_map(|directive| Some((key(directive)?, &**directive))).collect(),
            objects: objects.map(|directive| directive.names[0].as_str()).collect(),
            forward_references: 0,
        }
    }

    pub(super) fn has_object(&self, name: &str) -> bool {
        self.objects.contains(name)
    }

    pub(super) fn restore(&mut self, Shadowed(key, named): Shadowed<'d>) {
        self.defined.insert(key, named);
    }
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn define(&mut self, directive: &'d Directive) -> Result<(), Error> {
        let Some(key @ (sort, name)) = key(directive) else { return Ok(()) };
        self.names.ahead.remove(&key);
        let typed = |noun| {
            let mut parameters = self.parameters(noun, directive);
            parameters.kind = parameters.get("type").ok_or_else(|| parameters.missing("type"))?.text()?;
            Ok::<_, Error>(parameters)
        };
        let named = match sort {
            Sort::Material => Named::Material(self.material(Some(name), typed("material")?)?),
            Sort::Medium => {
                let parameters = typed("medium").inspect(media::acknowledge)?;
                self.renew_medium(name, &parameters)?;
                Named::Medium(parameters, self.state.transform)
            }
            _ => {
                let texture = self.texture(&self.parameters("texture", directive), sort)?;
                if texture_size(&texture) > MAX_PARTS {
                    return Err(too_many_parts(&directive.at));
                }
                Named::Texture(texture)
            }
        };
        let hidden = self.names.defined.insert(key, named);
        let block = self.blocks.iter_mut().rfind(|block| block.opening.word != "TransformBegin");
        // A medium's name outlasts its block.
        if let (Some(hidden), Some(block)) = (hidden.filter(|_| sort != Sort::Medium), block) {
            block.shadowed.push(Shadowed(key, hidden));
        }
        Ok(())
    }

    /// For the mistakes at which v4 stops. v3 goes on, so its files have some.
    pub(super) fn forgive(&mut self, error: Error, stand_in: &str, at: &Place) -> Result<(), Error> {
        if self.version == Version::V4 {
            return Err(error);
        }
        let cause = if error.file() == at.path() { error.cause().to_owned() } else { error.to_string() };
        self.builder.warn(at, format!("{cause}; {stand_in}"));
        Ok(())
    }

    fn look_up(&mut self, key: Key<'d>) -> Result<Option<Named<'d>>, Error> {
        if let Some(directive) = self.names.ahead.remove(&key) {
            self.names.forward_references += 1;
            if self.names.forward_references > MAX_FORWARD_REFERENCES {
                let cause =
                    format!("definitions depend on later ones past the limit of {MAX_FORWARD_REFERENCES} steps");
                return Err(directive.at.error(cause));
            }
            self.define(directive)?;
            self.names.forward_references -= 1;
        }
        Ok(self.names.defined.get(&key).cloned())
    }

    pub(super) fn named_texture(&mut self, name: &'d str, sort: Sort, at: &Place) -> Result<Option<Texture>, Error> {
        let sorts =
            if self.version == Version::V3 { [sort; 3] } else { [sort, Sort::FloatTexture, Sort::ColorTexture] };
        for sort in sorts {
            if let Some(Named::Texture(texture)) = self.look_up((sort, name))? {
                return Ok(Some(texture));
            }
        }
        let noun = if sort == Sort::FloatTexture { "float" } else { "colour" };
        self.forgive(
            at.error(format!("there is no {noun} texture `{name}`, or it contains itself")),
            "the default stands in",
            at,
        )?;
        Ok(None)
    }

    pub(super) fn named_material(
        &mut self,
        name: &'d str,
        stand_in: &str,
        at: &Place,
    ) -> Result<Option<Rc<Definition<'d>>>, Error> {
        match self.look_up((Sort::Material, name))? {
            Some(Named::Material(definition)) => Ok(Some(definition)),
            _ => {
                let cause = format!("there is no material `{name}`, or it contains itself");
                self.forgive(at.error(cause), stand_in, at).map(|()| None)
            }
        }
    }

    pub(super) fn named_medium(&mut self, name: &'d str, at: &Place) -> Result<(Parameters<'d>, DAffine3), Error> {
        match self.look_up((Sort::Medium, name))? {
            Some(Named::Medium(parameters, transform)) => Ok((parameters, transform)),
            _ => Err(at.error(format!("there is no medium `{name}`"))),
        }
    }
}
