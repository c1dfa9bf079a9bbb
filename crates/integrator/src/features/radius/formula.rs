//! A radius given as a formula in the iteration's number.

use fasteval::{Compiler, Evaler, Instruction, Parser, Slab};

const NAMES: [&str; 12] = ["i", "r1", "alpha", "sqrt", "exp", "ln", "log", "min", "max", "abs", "floor", "ceil"];

/// A formula that has been parsed, and whose names are all known.
pub(super) struct Formula {
    slab: Slab,
    instruction: Instruction,
    first_radius: f64,
    alpha: f64,
}

impl Formula {
    /// `first_radius` and `alpha` are the values of `r1` and `alpha`. The error is a cause.
    pub fn new(text: &str, first_radius: f64, alpha: f64) -> Result<Self, String> {
        if let Some(odd) = text.chars().find(|&c| !c.is_ascii_alphanumeric() && !" \t._+-*/^%(),<>=!".contains(c)) {
            return Err(format!("`{odd}` has no meaning there"));
        }
        let mut slab = Slab::new();
        let parsed = Parser::new().parse(&with_usual_signs(text)?, &mut slab.ps).map_err(in_words)?;
        if let Some(name) = words(text).find(|word| !is_known(word)) {
            return Err(format!("`{name}` is unknown; it may use {}", NAMES.join(", ")));
        }
        let instruction = parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs);
        let formula = Self { slab, instruction, first_radius, alpha };
        formula.evaluate(1).map_err(in_words)?;
        Ok(formula)
    }

    /// Its value over `r1`.
    pub fn scale(&self, iteration: u64) -> f64 {
        self.evaluate(iteration).unwrap_or(f64::NAN) / self.first_radius
    }

    fn evaluate(&self, iteration: u64) -> Result<f64, fasteval::Error> {
        let mut lookup = |name: &str, arguments: Vec<f64>| match (name, &arguments[..]) {
            ("i", []) => Some(iteration as f64),
            ("r1", []) => Some(self.first_radius),
            ("alpha", []) => Some(self.alpha),
            ("sqrt", [x]) => Some(x.sqrt()),
            ("exp", [x]) => Some(x.exp()),
            ("ln", [x]) => Some(x.ln()),
            _ => None,
        };
        self.instruction.eval(&self.slab, &mut lookup)
    }
}

/// The names and numbers. The sign of an exponent cuts a number in two.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !is_in_word(c)).filter(|word| !word.is_empty())
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '.' || c == '_'
}

/// The crate would also take `print`, and read `2m` as 0.002.
fn is_known(word: &str) -> bool {
    let is_number = word.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && word.trim_end_matches(['e', 'E']).parse::<f64>().is_ok();
    is_number || NAMES.contains(&word)
}

/// The crate reads `-i^2` as `(-i)^2`. A sign that opens a sum becomes a subtraction, and any other such case is refused.
fn with_usual_signs(text: &str) -> Result<String, String> {
    let mut usual = String::new();
    for (at, character) in text.char_indices() {
        match usual.trim_end().chars().last() {
            _ if character != '-' => {}
            None | Some('(' | ',') => usual.push('0'),
            Some(before) if !is_in_word(before) && before != ')' && starts_with_power(&text[at + 1..]) => {
                return Err("a minus sign before a power is ambiguous there; add parentheses".into());
            }
            _ => {}
        }
        usual.push(character);
    }
    Ok(usual)
}

/// Whether the first operand is followed by `^`.
fn starts_with_power(text: &str) -> bool {
    let mut depth = 0;
    let mut is_in_operand = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth > 0 || depth == 0 && (is_in_word(c) || c == ')' || c.is_whitespace())
    };
    text.chars().find(|&c| !is_in_operand(c)) == Some('^')
}

fn in_words(error: fasteval::Error) -> String {
    use fasteval::Error;
    match error {
        Error::EOF | Error::EofWhileParsing(_) => "it ends too soon".into(),
        Error::UnparsedTokensRemaining(rest) => format!("an operator is missing before `{}`", rest.trim()),
        Error::Undefined(name) => format!("`{name}` has the wrong number of arguments"),
        Error::WrongArgs(cause) => cause,
        Error::Expected(what) => format!("{what} is missing"),
        Error::ParseF64(number) => format!("`{number}` is not a number"),
        Error::TooLong | Error::TooDeep | Error::SlabOverflow => "it is too long".into(),
        _ => "an operator lacks its value".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_read_as_on_paper() {
        let cases = [
            ("r1 * i^-0.2 * (1 + 1/i)", 0.5 * 4_f64.powf(-0.2) * 1.25),
            ("r1 * i^((alpha - 1) / 2)", 0.5 * 4_f64.powf(-0.125)),
            ("exp(-i^2 / 16)", (-1_f64).exp()),
            ("-2^2 + 5", 1.0),
            ("i^-(1/2) * 2^1^2 / 2 / 2", 0.25),
            ("max(1e-3, r1 / sqrt(i)) * ln(exp(2)) * log(100)", 1.0),
            ("r1 * (1 - 0.5 * (i > 3)) - 0.1 - 0.1", 0.05),
        ];
        for (text, expected) in cases {
            let radius = 0.5 * Formula::new(text, 0.5, 0.75).unwrap().scale(4);
            assert!((radius - expected).abs() < 1e-12, "{text} gives {radius}");
        }
    }

    #[test]
    fn bad_formulas_are_refused_with_a_cause() {
        let deep = "(".repeat(500) + "1" + &")".repeat(500);
        let cases = [
            ("", "ends too soon"),
            ("r1 * (i", "ends too soon"),
            ("r1 i", "before `i`"),
            ("r1 * n", "`n` is unknown"),
            ("2m", "`2m` is unknown"),
            ("print(i)", "`print` is unknown"),
            ("r1 ** 2", "lacks its value"),
            ("r1 · i", "`·` has no meaning"),
            ("sqrt(i, 2)", "wrong number"),
            ("2^-i^2", "ambiguous"),
            (&deep, "too long"),
            (&("1+".repeat(2048) + "1"), "too long"),
        ];
        for (text, cause) in cases {
            let error = Formula::new(text, 0.5, 0.75).err().unwrap();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn mutated_formulas_are_read_or_refused() {
        let pieces = ["(", ")", ",", "-", "^", "%", "!", "<=", ".", "e", "1e999", "0", " ", "i", "min(", "log(", "é"];
        let (mut random, mut outcomes) = (fastrand::Rng::with_seed(7), [0; 2]);
        for _ in 0..5000 {
            let mut text: Vec<&str> =
                "max( 1e-3 , r1 * i ^ - 0.2 ) * ( 1 + ( i > 3 ) / sqrt( i ) )".split(' ').collect();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..text.len());
                text.splice(at..at + random.usize(..2), random.choice(pieces).filter(|_| random.bool()));
            }
            let scale = Formula::new(&text.concat(), 0.5, 0.75).map(|formula| formula.scale(u64::MAX));
            outcomes[usize::from(scale.is_ok())] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 500), "refused and read: {outcomes:?}");
    }
}
