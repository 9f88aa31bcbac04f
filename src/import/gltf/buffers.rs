//! Buffers, their views, and the URIs that name them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::document::Document;
use super::{Gltf, item, within};
use crate::import::context::Context;
use crate::import::error::{Fault, quoted};
use crate::import::source::Source;
use crate::import::text;

/// A run of bytes that has not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    source: &'a Source<'a>,
    start: u64,
    len: u64,
}

impl<'a> Span<'a> {
    pub(super) fn whole(source: &'a Source) -> Self {
        Self { source, start: 0, len: source.len() }
    }

    /// A part of it. `what` it is stands in the error.
    pub(super) fn part(self, offset: usize, len: u64, what: &str) -> Result<Self, Fault> {
        let end = len.saturating_add(offset as u64);
        match end <= self.len {
            true => Ok(Self { start: self.start + offset as u64, len, ..self }),
            false => Err(Fault::invalid(format!("it reaches to byte {end} of {what}, which has only {}", self.len))),
        }
    }

    pub(super) fn bytes(self) -> Result<Cow<'a, [u8]>, Fault> {
        self.source.range(self.start..self.start + self.len)
    }

    pub(super) fn read_into(self, out: &mut [u8]) -> Result<(), Fault> {
        self.source.read_into(self.start, out)
    }
}

enum Storage {
    /// A chunk of the model's own file.
    Chunk(Range<u64>),
    /// An index into the other sources.
    Other(usize),
}

pub(super) struct Buffers<'a> {
    model: &'a Source<'a>,
    others: Vec<Source<'static>>,
    /// A buffer that cannot be had is an error only if it is used.
    storage: Vec<Result<Storage, Fault>>,
    /// By view, its bytes once they are decompressed.
    #[cfg(feature = "meshopt")]
    pub(super) unpacked: Vec<std::sync::OnceLock<Result<Source<'static>, Fault>>>,
}

impl<'a> Buffers<'a> {
    /// Takes the buffers out of the document, so that a data URI is not held beside its bytes.
    pub(super) fn open(
        document: &mut Document,
        model: &'a Source,
        mut chunk: Option<Range<u64>>,
        context: &Context,
    ) -> Result<Self, Fault> {
        /// Further files are read whole, so that a model of thousands does not run out of file handles.
        const KEPT_OPEN: usize = 32;
        let (mut others, mut by_path) = (Vec::new(), HashMap::new());
        let mut load = |uri: &str| {
            let source = match locate(uri, context)? {
                Located::Inline(bytes) => Source::Memory(bytes.into()),
                Located::File(path) => {
                    let identity = context.resolver.identity(&path)?;
                    if let Some(&index) = by_path.get(&identity) {
                        return Ok(Storage::Other(index));
                    }
                    let file = context.open(&path)?;
                    let source = match by_path.len() < KEPT_OPEN {
                        true => file,
                        false => Source::Memory(file.all()?.into_owned().into()),
                    };
                    by_path.insert(identity, others.len());
                    source
                }
            };
            others.push(source);
            Ok::<_, Fault>(Storage::Other(others.len() - 1))
        };
        let storage =
            std::mem::take(&mut document.buffers).into_iter().enumerate().map(|(index, buffer)| {
                match Some(&*buffer.uri).filter(|uri| !uri.is_empty()) {
                    Some(uri) => load(uri).map_err(|fault| fault.about(describe(uri, "buffers", index))),
                    None => chunk.take().map(Storage::Chunk).ok_or_else(|| {
                        Fault::invalid(format!("buffers[{index}] has no URI, and there is no binary chunk for it"))
                    }),
                }
            });
        Ok(Self {
            model,
            storage: storage.collect(),
            others,
            #[cfg(feature = "meshopt")]
            unpacked: document.buffer_views.iter().map(|_| Default::default()).collect(),
        })
    }

    pub(super) fn stored_bytes(&self) -> u64 {
        self.model.len() + self.others.iter().map(Source::len).sum::<u64>()
    }

    /// A part of a buffer. The length that the buffer declares is not relied on.
    pub(super) fn span(&self, index: usize, offset: usize, len: usize) -> Result<Span<'_>, Fault> {
        let whole = match item(&self.storage, "buffers", index)? {
            Ok(Storage::Chunk(range)) => Span { source: self.model, start: range.start, len: range.end - range.start },
            Ok(Storage::Other(index)) => Span::whole(&self.others[*index]),
            Err(fault) => return Err(fault.about("its data cannot be read")),
        };
        whole.part(offset, len as u64, "its buffer")
    }
}

impl Gltf<'_> {
    /// Reads an image or compressed data. It counts as memory, since any number of views may name the same bytes.
    pub(super) fn bytes<'s>(&self, span: Span<'s>) -> Result<Cow<'s, [u8]>, Fault> {
        self.memory.spend(span.len as usize, 1)?;
        span.bytes()
    }

    /// The bytes of a buffer view, decompressed.
    pub(super) fn view(&self, index: usize) -> Result<Span<'_>, Fault> {
        let view = item(&self.document.buffer_views, "bufferViews", index)?;
        #[cfg(feature = "meshopt")]
        if let Some(compression) = view.extensions.as_ref().and_then(|extensions| extensions.meshopt.as_ref()) {
            return self.unpacked_view(index, compression).map_err(within("bufferViews", index));
        }
        self.buffers.span(view.buffer.0, view.byte_offset.0, view.byte_length.0).map_err(within("bufferViews", index))
    }
}

pub(super) enum Located {
    Inline(Vec<u8>),
    File(PathBuf),
}

fn after_data_scheme(uri: &str) -> Option<&str> {
    uri.split_at_checked(5).filter(|(scheme, _)| scheme.eq_ignore_ascii_case("data:")).map(|(_, rest)| rest)
}

/// How a message names what a URI stands for.
pub(super) fn describe(uri: &str, list: &str, index: usize) -> String {
    match after_data_scheme(uri) {
        Some(_) => format!("{list}[{index}]"),
        None => quoted(percent_decode_str(uri).collect::<Vec<u8>>()),
    }
}

pub(super) fn locate(uri: &str, context: &Context) -> Result<Located, Fault> {
    let Some(rest) = after_data_scheme(uri) else {
        // Many exporters do not escape their paths, and a few escape them as a form does.
        let decoded = text::name(&percent_decode_str(uri).collect::<Vec<u8>>());
        let mut spellings = vec![decoded.clone(), uri.to_owned(), decoded.replace('+', " ")];
        spellings.dedup();
        return context.resolver.find(&spellings, None).map(Located::File);
    };
    let (kind, payload) = rest.split_once(',').ok_or_else(|| Fault::invalid("its data URI has no comma"))?;
    if !kind.to_ascii_lowercase().ends_with("base64") {
        return Ok(Located::Inline(percent_decode_str(payload).collect()));
    }
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let base64 = GeneralPurpose::new(&base64::alphabet::STANDARD, lenient.with_decode_allow_trailing_bits(true));
    let unwrapped = || percent_decode_str(payload).filter(|&byte| !text::is_space(byte)).collect::<Vec<u8>>();
    let bytes = base64.decode(payload).or_else(|_| base64.decode(unwrapped()));
    bytes.map(Located::Inline).map_err(|error| Fault::invalid(format!("its base64 is broken: {error}")))
}
