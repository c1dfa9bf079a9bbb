//! pbrt's grammar: a file is a list of directives, each with its arguments and perhaps a list of parameters.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use super::tokens::{Token, Tokens, unescape};
use crate::Error;
use crate::import::{Import, Place, Source};
use crate::translate::number;

pub(super) struct Directive {
    pub word: &'static str,
    /// As many strings as the directive takes; one that may be left out is then empty.
    pub names: Vec<String>,
    /// As many numbers as the directive takes.
    pub numbers: Vec<f64>,
    pub parameters: Vec<Parameter>,
    pub at: Place,
}

/// A typed and named list of values, such as `"rgb L" [1 2 3]`. One of `numbers` and `texts` is empty.
pub(super) struct Parameter {
    pub kind: &'static str,
    pub name: String,
    pub numbers: Vec<f64>,
    pub texts: Vec<String>,
    pub at: Place,
    pub used: Cell<bool>,
}

/// What follows a directive's word.
#[derive(Clone, Copy)]
enum Arguments {
    Numbers(usize),
    Name,
    /// This many strings, then parameters.
    Parameters(usize),
    /// One string or two.
    Media,
    /// One word without quotes.
    Keyword,
}

const GRAMMAR: &[(&str, Arguments)] = &[
    ("AttributeBegin AttributeEnd TransformBegin TransformEnd ObjectEnd WorldBegin WorldEnd", Arguments::Numbers(0)),
    ("Identity ReverseOrientation", Arguments::Numbers(0)),
    ("TransformTimes", Arguments::Numbers(2)),
    ("Translate Scale", Arguments::Numbers(3)),
    ("Rotate", Arguments::Numbers(4)),
    ("LookAt", Arguments::Numbers(9)),
    ("Transform ConcatTransform", Arguments::Numbers(16)),
    (
        "NamedMaterial ObjectInstance ObjectBegin Include Import CoordinateSystem CoordSysTransform ColorSpace",
        Arguments::Name,
    ),
    ("Option", Arguments::Parameters(0)),
    (
        "Shape Material MakeNamedMaterial MakeNamedMedium LightSource AreaLightSource Attribute",
        Arguments::Parameters(1),
    ),
    ("Camera Film PixelFilter Sampler Integrator Accelerator", Arguments::Parameters(1)),
    // pbrt v2's names for the integrator.
    ("SurfaceIntegrator VolumeIntegrator Renderer", Arguments::Parameters(1)),
    ("Texture", Arguments::Parameters(3)),
    ("MediumInterface", Arguments::Media),
    ("ActiveTransform", Arguments::Keyword),
];

const KINDS: &[&str] = &[
    "float",
    "integer",
    "string",
    "rgb",
    "bool",
    "texture",
    "point3",
    "point",
    "point2",
    "normal",
    "normal3",
    "color",
    "spectrum",
    "blackbody",
    "xyz",
    "vector",
    "vector2",
    "vector3",
];

/// The directives of a file in order, with those of each included file in place of its `Include` or `Import`.
pub(super) fn parse(source: &Source, import: &mut Import) -> Result<Vec<Rc<Directive>>, Error> {
    let mut all = Vec::new();
    expand(source, import, &mut HashMap::new(), &mut all)?;
    Ok(all)
}

fn expand(
    source: &Source,
    import: &mut Import,
    parsed: &mut HashMap<PathBuf, Rc<[Rc<Directive>]>>,
    all: &mut Vec<Rc<Directive>>,
) -> Result<(), Error> {
    if !parsed.contains_key(source.path()) {
        parsed.insert(source.path().to_owned(), file(source)?.into());
    }
    for directive in parsed[source.path()].clone().iter() {
        if !matches!(directive.word, "Include" | "Import") {
            all.push(directive.clone());
            continue;
        }
        // What an imported file does to the graphics state stays inside it.
        let bracket = |word| {
            let (names, numbers, parameters, at) = (Vec::new(), Vec::new(), Vec::new(), directive.at.clone());
            (directive.word == "Import").then(|| Rc::new(Directive { word, names, numbers, parameters, at }))
        };
        all.extend(bracket("AttributeBegin"));
        expand(&import.begin_include(&directive.names[0], &directive.at)?, import, parsed, all)?;
        import.end_include();
        all.extend(bracket("AttributeEnd"));
    }
    Ok(())
}

fn file(source: &Source) -> Result<Vec<Rc<Directive>>, Error> {
    let mut tokens = Tokens::new(source)?;
    let mut directives = Vec::new();
    while tokens.next != Token::End {
        directives.push(Rc::new(directive(&mut tokens)?));
    }
    Ok(directives)
}

fn directive(tokens: &mut Tokens) -> Result<Directive, Error> {
    let at = tokens.place();
    let mut grammar =
        GRAMMAR.iter().flat_map(|(words, arguments)| words.split(' ').map(move |word| (word, *arguments)));
    let (word, arguments) =
        grammar.find(|(word, _)| tokens.next == Token::Word(word)).ok_or_else(|| tokens.expected("a directive"))?;
    tokens.take()?;
    let mut directive = Directive { word, names: Vec::new(), numbers: Vec::new(), parameters: Vec::new(), at };
    match arguments {
        Arguments::Numbers(0) => {}
        Arguments::Numbers(count) => {
            let bracketed = tokens.next == Token::Open && tokens.take()? == Token::Open;
            directive.numbers = (0..count).map(|_| take_number(tokens)).collect::<Result<_, _>>()?;
            if bracketed {
                take_close(tokens)?;
            }
        }
        Arguments::Name => directive.names.push(take_string(tokens)?),
        Arguments::Parameters(names) => {
            directive.names = (0..names).map(|_| take_string(tokens)).collect::<Result<_, _>>()?;
            while let Token::Quoted(declaration) = tokens.next {
                // `Option` may leave out the type.
                directive.parameters.push(parameter(declaration, word == "Option", tokens)?);
            }
        }
        Arguments::Media => {
            let inside = take_string(tokens)?;
            let outside = if matches!(tokens.next, Token::Quoted(_)) { take_string(tokens)? } else { inside.clone() };
            directive.names = vec![inside, outside];
        }
        Arguments::Keyword => {
            let Token::Word(time @ ("All" | "StartTime" | "EndTime")) = tokens.next else {
                return Err(tokens.expected("All, StartTime or EndTime"));
            };
            directive.names.push(time.to_owned());
            tokens.take()?;
        }
    }
    Ok(directive)
}

fn parameter(declaration: &str, untyped: bool, tokens: &mut Tokens) -> Result<Parameter, Error> {
    let at = tokens.place();
    let (kind, name) = match declaration.split_whitespace().collect::<Vec<_>>()[..] {
        [name] if untyped => ("string", name),
        [kind, name] => match KINDS.iter().find(|known| **known == kind) {
            Some(kind) => (*kind, name),
            None => return Err(at.error(format!("`{kind}` is not a type of parameter"))),
        },
        _ => return Err(tokens.expected("a parameter such as \"float radius\"")),
    };
    tokens.take()?;
    let (mut numbers, mut texts) = (Vec::new(), Vec::new());
    let bracketed = tokens.next == Token::Open && tokens.take()? == Token::Open;
    while !(bracketed && tokens.next == Token::Close) {
        match tokens.next {
            Token::Quoted(_) => texts.push(take_string(tokens)?),
            Token::Word(truth @ ("true" | "false")) => {
                texts.push(truth.to_owned());
                tokens.take()?;
            }
            _ => numbers.push(take_number(tokens)?),
        }
        if !bracketed {
            break;
        }
    }
    if bracketed {
        take_close(tokens)?;
    }
    if !numbers.is_empty() && !texts.is_empty() {
        return Err(at.error(format!("`{name}` mixes numbers and strings")));
    }
    Ok(Parameter { kind, name: name.to_owned(), numbers, texts, at, used: Cell::new(false) })
}

fn take_number(tokens: &mut Tokens) -> Result<f64, Error> {
    let value = if let Token::Word(word) = tokens.next { number(word) } else { None };
    let value = value.ok_or_else(|| tokens.expected("a finite number"))?;
    tokens.take()?;
    Ok(value)
}

fn take_string(tokens: &mut Tokens) -> Result<String, Error> {
    let Token::Quoted(text) = tokens.next else { return Err(tokens.expected("a string in quotes")) };
    tokens.take()?;
    Ok(unescape(text))
}

fn take_close(tokens: &mut Tokens) -> Result<(), Error> {
    if tokens.next == Token::Close { tokens.take().map(drop) } else { Err(tokens.expected("`]`")) }
}
