//! The query of the page's address. Anyone may have written it, so none of its text is ever shown.

use std::fmt::{self, Display};

/// No view of a demo needs a larger number.
const MAX_NUMBER: f64 = 1e6;

#[derive(Default)]
pub struct Address(Vec<(String, String)>);

impl Address {
    pub fn parse(query: &str) -> Self {
        let decoded = |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        let pairs = query.trim_start_matches('?').split('&').filter_map(|pair| pair.split_once('='));
        Self(pairs.map(|(key, value)| (decoded(key), decoded(value))).collect())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|pair| pair.0 == key).map(|pair| pair.1.as_str())
    }

    /// `None` unless the value is just so many numbers of a sensible size.
    pub fn numbers<const N: usize>(&self, key: &str) -> Option<[f64; N]> {
        let number = |text: &str| text.parse().ok().filter(|number: &f64| number.abs() <= MAX_NUMBER);
        self.get(key)?.split(',').map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// The value must need no escaping.
    pub fn set(&mut self, key: &str, value: impl Display) {
        self.0.push((key.into(), value.to_string()));
    }

    pub fn set_numbers(&mut self, key: &str, numbers: &[f64]) {
        let texts: Vec<String> =
            numbers.iter().map(|number| ((number * 1e4).round() / 1e4 + 0.0).to_string()).collect();
        self.set(key, texts.join(","));
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.0.iter().map(|(key, value)| format!("{key}={value}")).collect();
        write!(f, "?{}", pairs.join("&"))
    }
}
