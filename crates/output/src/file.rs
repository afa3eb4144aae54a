//! Files that appear whole or not at all.

use crate::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf, is_separator};
use tempfile::NamedTempFile;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Refuses a path that the writers could not write. Leaves nothing behind and changes no file.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    let checked = destination(path).and_then(|destination| match destination {
        Destination::File(target) => temporary_beside(&target).map(drop),
        // Opening a pipe would block, or end its reader's input.
        Destination::Stdout | Destination::Stream => Ok(()),
    });
    checked.map_err(|reason| Error::new(path, reason))
}

/// Writes to a temporary name beside `path`, then renames. Links are followed, and an existing file keeps its
/// permissions. Devices and pipes are written in place, and `-` is standard output. The writer is buffered.
pub(crate) fn write_file(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let fill = |sink: &mut dyn Write| {
        let mut writer = BufWriter::with_capacity(1 << 16, sink);
        contents(&mut writer)?;
        writer.flush()
    };
    let written = destination(path).and_then(|destination| match destination {
        // A reader that has gone, as `head` does, is no fault.
        Destination::Stdout => match fill(&mut io::stdout()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        },
        Destination::Stream => fill(&mut File::options().append(true).open(path)?),
        Destination::File(target) => {
            let temporary = filled_beside(&target, fill)?;
            if let Ok(existing) = target.metadata() {
                // Some file systems have no permissions to set.
                temporary.as_file().set_permissions(existing.permissions()).ok();
            }
            temporary.persist(&target).map(drop).map_err(|failure| failure.error)
        }
    });
    written.map_err(|reason| Error::new(path, reason))
}

enum Destination {
    /// Shares its position with the program's other output, which a second opening would not.
    Stdout,
    Stream,
    /// A regular file, present or not, with links resolved.
    File(PathBuf),
}

fn destination(path: &Path) -> io::Result<Destination> {
    if path.is_dir() || path.to_string_lossy().ends_with(is_separator) {
        return Err(io::Error::other("it is a folder; give a file name"));
    }
    if path.file_name().is_none() {
        return Err(io::Error::other("the file name is empty"));
    }
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        if target == Path::new("/dev/stdout") || path == Path::new("-") {
            return Ok(Destination::Stdout);
        }
        let is_descriptor = target.starts_with("/dev/fd") || target.starts_with("/proc/self/fd");
        match target.symlink_metadata() {
            Ok(_) if is_descriptor => return Ok(Destination::Stream),
            Ok(found) if found.is_symlink() => target = folder_of(&target).join(fs::read_link(&target)?),
            // A rename would replace a read-only file without complaint, so ask first.
            Ok(found) if found.is_file() => {
                return File::options().write(true).open(&target).map(|_| Destination::File(target));
            }
            Ok(_) => return Ok(Destination::Stream),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Destination::File(target)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary file with its contents. It has no name until it is whole, so an interrupted program leaves nothing.
#[cfg(target_os = "linux")]
fn filled_beside(target: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<NamedTempFile> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    // Some file systems have no nameless files, and naming one needs /proc.
    let (Ok(nameless), true) = (open(folder_of(target), flags, Mode::from(0o666)), Path::new("/proc/self/fd").is_dir())
    else {
        return filled_under_a_name(target, fill);
    };
    let mut file = File::from(nameless);
    fill(&mut file)?;
    let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
    name_beside(target, |name| {
        linkat(CWD, &descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?;
        file.try_clone()
    })
}

#[cfg(not(target_os = "linux"))]
use filled_under_a_name as filled_beside;

fn filled_under_a_name(
    target: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let mut temporary = temporary_beside(target)?;
    fill(temporary.as_file_mut())?;
    Ok(temporary)
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    // `create_new` gives ordinary permissions, where tempfile's own files are private.
    name_beside(target, |name| File::create_new(name))
}

fn name_beside(target: &Path, create: impl FnMut(&Path) -> io::Result<File>) -> io::Result<NamedTempFile> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist; create it first", folder.display())));
    }
    tempfile::Builder::new().prefix(".pufem-").suffix(".tmp").make_in(folder, create)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checks_and_failed_writes_change_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::write(path("old"), "kept").unwrap();
        check_writable(path("old")).unwrap();
        check_writable(path("new")).unwrap();
        for (name, reason) in [("none/new", "does not exist"), (".", "is a folder"), ("new/", "is a folder")] {
            assert!(check_writable(path(name)).unwrap_err().to_string().contains(reason), "{name}");
        }
        assert!(check_writable("").is_err());
        write_file(path("old"), |writer| writer.write_all(&[0; 100_000]).and(Err(io::Error::other("stop"))))
            .unwrap_err();
        assert_eq!(fs::read_to_string(path("old")).unwrap(), "kept");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_is_being_written_has_no_name() {
        let folder = tempfile::tempdir().unwrap();
        let count = || fs::read_dir(&folder).unwrap().count();
        write_file(folder.path().join("new"), |writer| write!(writer, "{}", count())).unwrap();
        assert_eq!((fs::read_to_string(folder.path().join("new")).unwrap().as_str(), count()), ("0", 1));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        let mode = |name| path(name).metadata().unwrap().permissions().mode() & 0o777;
        fs::write(path("ordinary"), "").unwrap();
        symlink("target", path("link")).unwrap();
        write_file(path("link"), |writer| write!(writer, "first")).unwrap();
        assert_eq!(mode("target"), mode("ordinary"));
        fs::set_permissions(path("target"), PermissionsExt::from_mode(0o640)).unwrap();
        write_file(path("link"), |writer| write!(writer, "second")).unwrap();
        assert!(path("link").is_symlink());
        assert_eq!((mode("target"), fs::read_to_string(path("target")).unwrap().as_str()), (0o640, "second"));
        symlink("loop", path("loop")).unwrap();
        assert!(check_writable(path("loop")).is_err());
    }
}
