//! Files that are dropped on the page, or chosen in the browser's dialog.

use std::path::{Path, PathBuf};

use wasm_bindgen::prelude::*;

use super::page;
use crate::program::Failure;

#[derive(Clone)]
pub struct File {
    pub(super) path: PathBuf,
    pub(super) given: page::Given,
}

impl AsRef<Path> for File {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

impl File {
    pub(super) async fn bytes(&self) -> Result<Vec<u8>, Failure> {
        let refusal = |cause: String| Failure::Input(format!("{}: {cause}", self.path.display()));
        let buffer = self.given.read().await;
        let buffer = buffer.map_err(|error| refusal(error.unchecked_into::<js_sys::Error>().message().into()))?;
        let array = js_sys::Uint8Array::new(&buffer);
        let mut bytes = bytemuck::try_zeroed_vec(array.length() as usize)
            .map_err(|()| refusal("the page has not the memory for it".into()))?;
        array.copy_to(&mut bytes);
        Ok(bytes)
    }
}

/// A page has no folder to step through, and cannot find a file by its path.
pub struct Files {
    _wake: Closure<dyn Fn()>,
}

impl Files {
    pub fn new(ctx: &egui::Context) -> Self {
        let ctx = ctx.clone();
        let wake = Closure::new(move || ctx.request_repaint());
        page::on_files(&wake);
        Self { _wake: wake }
    }

    pub fn at(_: &[PathBuf]) -> Vec<File> {
        Vec::new()
    }

    pub fn note(&mut self, files: Vec<File>) -> Vec<File> {
        files
    }

    pub fn neighbour(&self, _: bool) -> Option<File> {
        None
    }

    pub fn is_hovering(&self, _: &egui::Context) -> bool {
        page::is_hovering()
    }

    /// Those that were chosen come this way too.
    pub fn dropped(&mut self, _: &egui::Context) -> Vec<File> {
        page::take_files().into_iter().map(|given| File { path: given.path().into(), given }).collect()
    }

    /// A browser opens its dialog only just after a click or a key, and a frame may come too late. So the page opens it.
    pub fn choose(&mut self, _: &egui::Context) {}

    pub fn follow_button(&mut self, button: &egui::Response) {
        page::place_open_button(button.rect.left(), button.rect.top(), button.rect.right(), button.rect.bottom());
    }

    pub fn is_choosing(&self) -> bool {
        false
    }

    pub fn chosen(&mut self, _: &egui::Context) -> Vec<File> {
        Vec::new()
    }
}
