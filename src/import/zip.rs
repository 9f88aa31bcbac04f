//! The files in a zip archive, and which of them is the model.

use std::cmp::Reverse;
use std::path::Path;

use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::archive::{broken, unpack};
use super::bundle::{self, Bundle};
use super::error::{Fault, Place, quoted};
use super::limits::{self, Budget};
use super::source::Source;
use super::{Format, text};

impl ReaderAt for Source<'_> {
    fn read_at(&self, out: &mut [u8], offset: u64) -> std::io::Result<usize> {
        self.read_some(offset, out)
    }
}

pub(super) struct Zip<'a> {
    archive: ZipArchive<&'a Source<'a>>,
    entries: Vec<Entry>,
    budget: &'a Budget,
}

struct Entry {
    name: String,
    offset: u64,
    wayfinder: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
}

impl<'a> Zip<'a> {
    /// Reads the directory. Folders, links, and names that lead out of the archive are left out.
    pub(super) fn open(source: &'a Source, budget: &'a Budget) -> Result<Self, Fault> {
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let archive = ZipLocator::new().locate_in_reader(source, &mut buffer, source.len());
        let archive = archive.map_err(|(_, error)| broken(error).at(Place::Offset(source.len())))?;
        let (mut records, mut entries) = (archive.entries(&mut buffer), Vec::new());
        let in_directory = |error| broken(error).at(Place::Offset(archive.directory_offset()));
        while let Some(record) = records.next_entry().map_err(in_directory)? {
            limits::ARCHIVE_FILES.check(entries.len() as u64 + 1)?;
            let name = bundle::normalized(&text::name(record.file_path().as_bytes()));
            entries.extend(name.filter(|_| !record.is_dir() && !record.mode().is_symlink()).map(|name| Entry {
                name,
                offset: record.local_header_offset(),
                wayfinder: record.wayfinder(),
                method: record.compression_method(),
                is_encrypted: record.flags().is_encrypted(),
            }));
        }
        Ok(Self { archive, entries, budget })
    }

    fn read(&self, entry: &Entry) -> Result<Vec<u8>, Fault> {
        if entry.is_encrypted {
            return Err(Fault::unsupported("it is encrypted: unpack the archive with its password"));
        }
        let stored = self.archive.get_entry(entry.wayfinder).map_err(broken)?;
        match entry.method {
            CompressionMethod::STORE => unpack(stored.verifying_reader(stored.reader()), self.budget),
            CompressionMethod::DEFLATE => {
                unpack(stored.verifying_reader(flate2::read::DeflateDecoder::new(stored.reader())), self.budget)
            }
            other => Err(Fault::unsupported(format!("it is packed with {other}, not deflate: unpack the archive"))),
        }
    }

    pub(super) fn add_to<'z>(&'z self, bundle: &mut Bundle<'z>) {
        for entry in &self.entries {
            bundle.add(&entry.name, move || self.read(entry).map_err(|fault| fault.at(Place::Offset(entry.offset))));
        }
    }

    /// Whether this is a 3MF document, and not an archive around a model.
    pub(super) fn is_3mf(&self) -> bool {
        let has = |end: &str| self.entries.iter().any(|entry| entry.name.to_lowercase().ends_with(end));
        has(".model") && (has("_rels/.rels") || has("3d/3dmodel.model"))
    }

    /// The names of the models, best first: by the archive's own name, then by format, nearness to the top, and size.
    pub(super) fn models(&self, archive_name: &Path) -> Result<Vec<&str>, Fault> {
        let rank = |entry: &Entry| {
            let path = Path::new(&entry.name);
            let extension = path.extension()?.to_str()?.to_lowercase();
            let format = Format::EXTENSIONS.iter().position(|known| *known == extension)?;
            // macOS adds a hidden twin of each file.
            let is_hidden = entry.name.split('/').any(|part| part.starts_with('.') || part == "__MACOSX");
            let is_namesake = [path.file_stem(), path.file_name()].contains(&archive_name.file_stem());
            let size = Reverse(entry.wayfinder.uncompressed_size_hint());
            (!is_hidden && !matches!(&*extension, "gz" | "zip"))
                .then(|| (!is_namesake, format, path.components().count(), size))
        };
        let mut ranked: Vec<_> = self.entries.iter().filter_map(|entry| Some((rank(entry)?, &*entry.name))).collect();
        ranked.sort_unstable();
        if ranked.is_empty() {
            let names: Vec<String> = self.entries.iter().take(5).map(|entry| quoted(&entry.name)).collect();
            let (count, names, read) = (self.entries.len(), names.join(", "), super::format::READ);
            return Err(Fault::unsupported(format!(
                "the archive holds no model among its {count} files ({names}); {read} are read"
            )));
        }
        Ok(ranked.into_iter().map(|(_, name)| name).collect())
    }
}
