use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// An output name, in which `{model}`, `{folder}`, `{frame}` and `{frame:4}` are replaced.
#[derive(Clone, Debug)]
pub struct Template {
    text: PathBuf,
    pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(OsString),
    Model,
    Folder,
    Frame { digits: usize },
}

impl Template {
    pub fn parser() -> impl clap::builder::TypedValueParser<Value = Self> {
        clap::builder::TypedValueParser::try_map(clap::builder::PathBufValueParser::new(), Self::new)
    }

    fn new(text: PathBuf) -> Result<Self, String> {
        // A name that is not Unicode is taken as it is.
        let Some(mut rest) = text.to_str() else {
            return Ok(Self { pieces: vec![Piece::Text(text.clone().into())], text });
        };
        let mut pieces = Vec::new();
        while let Some((before, after)) = rest.split_once('{') {
            let (word, after) = match after.strip_prefix('{') {
                Some(after) => ("{", after),
                None => after.split_once('}').ok_or("a { is not closed; write {{ for the character itself")?,
            };
            let digits = word.strip_prefix("frame:").and_then(|digits| digits.parse().ok());
            let piece = match (word, digits) {
                ("{", _) => Piece::Text("{".into()),
                ("model", _) => Piece::Model,
                ("folder", _) => Piece::Folder,
                ("frame", _) => Piece::Frame { digits: 0 },
                (_, Some(digits @ 0..=20)) => Piece::Frame { digits },
                _ => return Err(format!("{{{word}}} is none of {{model}}, {{folder}}, {{frame}} and {{frame:4}}")),
            };
            pieces.extend([Piece::Text(before.into()), piece]);
            rest = after;
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Self { text, pieces })
    }

    pub fn names_model(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Model | Piece::Folder))
    }

    pub fn names_frame(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Frame { .. }))
    }

    /// In lower case, without the dot.
    pub fn extension(&self) -> String {
        self.text.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub fn expand(&self, model: &Path, frame: usize) -> PathBuf {
        let mut name = OsString::new();
        for piece in &self.pieces {
            match piece {
                Piece::Text(text) => name.push(text),
                Piece::Model => name.push(plain(model.file_stem())),
                Piece::Folder => {
                    let whole = std::path::absolute(model).unwrap_or_default();
                    name.push(plain(whole.parent().and_then(Path::file_name)));
                }
                Piece::Frame { digits } => name.push(format!("{frame:0digits$}")),
            }
        }
        name.into()
    }
}

/// The stem of `...obj` is `..`, which must not lead out of the output's folder.
fn plain(name: Option<&std::ffi::OsStr>) -> &std::ffi::OsStr {
    name.filter(|&name| name != ".." && name != ".").unwrap_or("_".as_ref())
}

impl std::fmt::Display for Template {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.text.display().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(text: &str, model: &str) -> Result<PathBuf, String> {
        Template::new(text.into()).map(|template| template.expand(model.as_ref(), 7))
    }

    #[test]
    fn each_placeholder_is_replaced_once() {
        assert_eq!(
            expanded("{folder}/{model}_{frame}_{frame:4}.png", "a/b/c.d.obj").unwrap(),
            Path::new("b/c.d_7_0007.png")
        );
        assert_eq!(expanded("{model}{{x}.png", "{frame}.obj").unwrap(), Path::new("{frame}{x}.png"));
        assert_eq!(expanded("out/{model}/a.png", "...obj").unwrap(), Path::new("out/_/a.png"));
    }

    #[test]
    fn a_misspelt_placeholder_is_refused() {
        for text in ["{frames}.png", "{frame.png", "{frame:x}.png", "{frame:999}.png", "{}.png"] {
            assert!(expanded(text, "a.obj").is_err(), "{text}");
        }
    }
}
