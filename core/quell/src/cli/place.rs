//! Where a result goes, and whether it may go there.

use super::files::{failure, is_stream, name};
use crate::Error;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

/// How a target is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Standard output, under any name.
    Output,
    /// Standard error, under any name. A file behind it is shared with whoever opened it.
    Errors,
    /// A device, a pipe or an open descriptor, which can only be appended to.
    Device,
    /// A file, which is replaced.
    File,
}

impl Place {
    pub fn of(path: &Path) -> Place {
        let metadata = path.metadata().ok();
        let is = |stream| metadata.is_some() && is_same(&metadata, &open_file(stream));
        match &metadata {
            _ if is_stream(path) || is(Stream::Output) => Place::Output,
            _ if is(Stream::Errors) => Place::Errors,
            Some(metadata) if !metadata.is_file() || is_descriptor(path) => Place::Device,
            _ => Place::File,
        }
    }
}

/// Refuses a target that is an input, is named twice, or plainly can't be written.
pub fn check_targets(inputs: &[&Path], targets: &[&Path]) -> Result<(), Error> {
    for (index, &target) in targets.iter().enumerate() {
        let shown = if is_stream(target) { "<stdout>".to_string() } else { name(target) };
        if inputs.iter().any(|input| overwrites(target, input)) {
            return Err(Error::new("refusing to overwrite an input").in_file(shown));
        }
        let is_shared = !is_stream(target) && target.metadata().is_ok_and(|m| !m.is_file());
        if targets[..index].iter().any(|other| is_same_path(other, target)) && !is_shared {
            return Err(Error::new("two results would be written there").in_file(shown));
        }
        if !is_stream(target) {
            check_writable(target).map_err(|error| failure(target, &error))?;
        }
    }
    Ok(())
}

fn overwrites(target: &Path, input: &Path) -> bool {
    let file = |path: &Path, stream| match is_stream(path) {
        true => open_file(stream),
        false => path.metadata().ok(),
    };
    let read = file(input, Stream::Input).filter(Metadata::is_file);
    is_same(&read, &file(target, Stream::Output))
        || !is_stream(target) && is_same_path(input, target)
}

fn check_writable(target: &Path) -> io::Result<()> {
    if target.is_dir() || target.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if Place::of(target) == Place::File {
        let file = identity(target);
        if !folder(&file).metadata()?.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        #[cfg(unix)]
        nix::unistd::access(folder(&file), nix::unistd::AccessFlags::W_OK)?;
    }
    Ok(())
}

/// One spelling for all paths to a file, which need not exist.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_path_buf())
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_same_path(a: &Path, b: &Path) -> bool {
    a == b
        || (a.file_name() == b.file_name() || a.is_symlink() || b.is_symlink())
            && identity(a) == identity(b)
}

/// Whether the path leads through `/dev/fd`.
fn is_descriptor(path: &Path) -> bool {
    const MOST_LINKS: usize = 40;
    let Ok(descriptors) = Path::new("/dev/fd").canonicalize() else { return false };
    let follow = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    let mut links = std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS);
    links.any(|link| folder(&link).canonicalize().is_ok_and(|folder| folder == descriptors))
}

#[derive(Clone, Copy)]
enum Stream {
    Input,
    Output,
    Errors,
}

#[cfg(unix)]
fn open_file(stream: Stream) -> Option<Metadata> {
    use std::os::fd::AsFd;
    let descriptor = match stream {
        Stream::Input => io::stdin().as_fd().try_clone_to_owned(),
        Stream::Output => io::stdout().as_fd().try_clone_to_owned(),
        Stream::Errors => io::stderr().as_fd().try_clone_to_owned(),
    };
    std::fs::File::from(descriptor.ok()?).metadata().ok()
}

#[cfg(unix)]
fn is_same(a: &Option<Metadata>, b: &Option<Metadata>) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((a, b), (Some(a), Some(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
fn open_file(_: Stream) -> Option<Metadata> {
    None
}

#[cfg(not(unix))]
fn is_same(_: &Option<Metadata>, _: &Option<Metadata>) -> bool {
    false
}
