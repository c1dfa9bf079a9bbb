//! The graphics state, and what each directive does to it.

use std::rc::Rc;

use glam::{DAffine3, DMat4, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{Instance, Object};

use super::directives::{Directive, Parameter};
use super::materials::Definition;
use super::names::Shadowed;
use super::parameters::Parameters;
use super::version::Version;
use super::{Reader, camera};
use crate::Error;
use crate::translate::{affine, look_at, rotation};

/// The deepest nesting of `AttributeBegin` and its kin.
const MAX_BLOCKS: usize = 1024;

/// v4's options that change its picture.
const OPTIONS_THAT_SHOW: &[&str] = &["disablepixeljitter", "disablewavelengthjitter", "forcediffuse"];

#[derive(Clone, Default)]
pub(super) struct State<'d> {
    pub transform: DAffine3,
    /// Set while transforms apply only to the end of the exposure, which we do not render.
    end_time_only: bool,
    pub reversed: bool,
    pub material: Option<Rc<Definition<'d>>>,
    /// Stands before `material`. v4 looks a name up only for a shape that uses it.
    pub material_name: Option<&'d Directive>,
    pub area_light: Option<Rc<Parameters<'d>>>,
    /// The media behind and in front of surfaces.
    pub media: Option<&'d Directive>,
    /// The object that is being defined.
    pub group: Option<&'d str>,
    /// The `Attribute` directives in force.
    defaults: Rc<Vec<&'d Directive>>,
}

/// An open `…Begin`, with what its `…End` restores.
pub(super) struct Block<'d> {
    pub opening: &'d Directive,
    saved: State<'d>,
    pub shadowed: Vec<Shadowed<'d>>,
}

impl<'d> Reader<'d, '_, '_> {
    pub(super) fn run(&mut self, directive: &'d Directive) -> Result<(), Error> {
        let (word, at) = (directive.word, &directive.at);
        let name = directive.names.first().map_or("", String::as_str);
        if camera::is_option(directive) {
            if self.in_world {
                self.builder.warn(at, format!("{word} after WorldBegin has no effect"));
                Parameters::new("option", directive, self.version).set_aside();
            } else {
                self.set_option(directive);
            }
            return Ok(());
        }
        match word {
            "WorldBegin" if self.in_world => return Err(at.error("there is a second WorldBegin")),
            "WorldBegin" => {
                self.apply_options(directive)?;
                (self.in_world, self.state.transform, self.state.end_time_only) = (true, DAffine3::IDENTITY, false);
                self.coordinate_systems.insert("world", DAffine3::IDENTITY);
            }
            "WorldEnd" => {}
            "Shape" | "LightSource" | "ObjectInstance" if !self.in_world => {
                Parameters::new("shape", directive, self.version).set_aside();
                self.forgive(at.error(format!("{word} must come after WorldBegin")), "it is left out", at)?;
            }
            "AttributeBegin" | "TransformBegin" | "ObjectBegin" => self.begin(directive)?,
            "AttributeEnd" | "TransformEnd" | "ObjectEnd" => self.end(directive),
            "ObjectInstance" => self.instance(directive)?,
            "ReverseOrientation" => self.state.reversed = !self.state.reversed,
            "Attribute" => Rc::make_mut(&mut self.state.defaults).push(directive),
            "Shape" => self.shape(directive)?,
            "LightSource" => self.light(&self.parameters("light", directive))?,
            "AreaLightSource" => self.state.area_light = Some(Rc::new(self.parameters("light", directive))),
            "Material" => {
                self.state.material = Some(self.material(None, self.parameters("material", directive))?);
                self.state.material_name = None;
            }
            "NamedMaterial" if self.version == Version::V4 => self.state.material_name = Some(directive),
            "NamedMaterial" => {
                if let Some(material) = self.named_material(name, "the current one stays", at)? {
                    self.state.material = Some(material);
                }
            }
            "MakeNamedMaterial" | "Texture" | "MakeNamedMedium" => self.define(directive)?,
            "MediumInterface" => self.state.media = Some(directive),
            "ColorSpace" if name == "srgb" => {}
            "ColorSpace" => {
                self.builder.warn(at, format!("the colour space `{name}` is not supported; sRGB stands in"))
            }
            "Option" => directive.parameters.iter().for_each(|option| {
                option.used.set(true);
                if OPTIONS_THAT_SHOW.contains(&option.name.as_str()) && option.texts == ["true"] {
                    self.builder.warn(at, format!("the option `{}` is not supported, and has no effect", option.name));
                } else {
                    self.builder.skip(&option.name);
                }
            }),
            "CoordinateSystem" => drop(self.coordinate_systems.insert(name, self.state.transform)),
            "TransformTimes" => self.builder.skip(word),
            "ActiveTransform" => {
                self.state.end_time_only = name == "EndTime";
                self.builder.warn(at, "motion is not supported; the scene at its start time stands in");
            }
            _ if self.state.end_time_only => {}
            _ => self.state.transform = self.transformed(directive)?,
        }
        Ok(())
    }

    /// A directive's parameters, then those that `Attribute` gives to all things of its sort.
    pub(super) fn parameters(&self, noun: &'static str, directive: &'d Directive) -> Parameters<'d> {
        let defaults = self.state.defaults.iter().rev().filter(|defaults| defaults.names[0] == noun);
        let defaults: Vec<&Parameter> = defaults.flat_map(|defaults| defaults.parameters.iter().rev()).collect();
        Parameters::new(noun, directive, self.version).with_defaults(defaults)
    }

    fn transformed(&mut self, directive: &Directive) -> Result<DAffine3, Error> {
        let (current, numbers, at) = (self.state.transform, &directive.numbers, &directive.at);
        let vector = |first: usize| DVec3::from_slice(&numbers[first..]);
        Ok(match directive.word {
            "Translate" => current * DAffine3::from_translation(vector(0)),
            "Scale" => current * DAffine3::from_scale(vector(0)),
            "Rotate" if numbers[0] == 0.0 => current,
            "Rotate" => current * rotation(vector(1), numbers[0], at)?,
            "LookAt" => current * look_at(vector(0), vector(3), vector(6), at)?.inverse(),
            "ConcatTransform" => current * affine(DMat4::from_cols_slice(numbers), at)?,
            "Transform" => affine(DMat4::from_cols_slice(numbers), at)?,
            "CoordSysTransform" => {
                let name = directive.names[0].as_str();
                self.coordinate_systems.get(name).copied().unwrap_or_else(|| {
                    self.builder.warn(at, format!("there is no coordinate system `{name}`; the current one stands in"));
                    current
                })
            }
            _ => DAffine3::IDENTITY,
        })
    }

    fn begin(&mut self, opening: &'d Directive) -> Result<(), Error> {
        if self.blocks.len() == MAX_BLOCKS {
            return Err(opening.at.error(format!("blocks nest deeper than the limit of {MAX_BLOCKS}")));
        }
        self.blocks.push(Block { opening, saved: self.state.clone(), shadowed: Vec::new() });
        if let [name] = &opening.names[..] {
            if self.state.group.replace(name).is_some() {
                return Err(opening.at.error("an object cannot be defined inside another"));
            } else if self.builder.scene.groups.insert(name.clone(), Vec::new()).is_some() {
                self.builder.warn(&opening.at, format!("the object `{name}` is defined again; the last one stands in"));
            }
        }
        Ok(())
    }

    fn end(&mut self, closing: &Directive) {
        let stem = closing.word.trim_end_matches("End");
        let is_alike = |word: &str| self.version == Version::V4 && stem != "Object" && word != "ObjectBegin";
        let closes = |block: &Block| block.opening.word.starts_with(stem) || is_alike(block.opening.word);
        let Some(index) = self.blocks.iter().rposition(closes) else {
            return self.builder.warn(&closing.at, format!("{} has no {stem}Begin, and no effect", closing.word));
        };
        let block = self.blocks.remove(index);
        // To v4, `TransformBegin` is another name for `AttributeBegin`.
        if stem == "Transform" && self.version == Version::V3 {
            (self.state.transform, self.state.end_time_only) = (block.saved.transform, block.saved.end_time_only);
        } else {
            self.state = block.saved;
            block.shadowed.into_iter().rev().for_each(|shadowed| self.names.restore(shadowed));
        }
    }

    fn instance(&mut self, directive: &Directive) -> Result<(), Error> {
        let (name, at) = (&directive.names[0], &directive.at);
        if self.state.group.is_some() {
            return Err(at.error("an object cannot hold an instance"));
        } else if !self.names.has_object(name) {
            return self.forgive(at.error(format!("there is no object `{name}`")), "its instances are left out", at);
        }
        let shape = describe!(Instance { group: name.clone() }).into();
        self.builder.add_object(None, describe!(Object { shape, transform: self.state.transform.into() }), at);
        Ok(())
    }
}
