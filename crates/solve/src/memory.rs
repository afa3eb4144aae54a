//! How much memory may still be used.

use crate::{Error, buffer::Buffer};
use std::{fs::read_to_string, path::Path};

/// Assumed where the system does not say.
const DEFAULT_BYTES: u64 = 16 << 30;
/// For less than this, asking the system would be a noticeable part of the solve.
const UNCHECKED_BYTES: u64 = 32 << 20;

/// The bytes of memory that the process can still take: what the system has available, within the limits of the
/// process's control groups and of its address space. It is 16 GiB on systems that report neither.
pub fn available_memory() -> u64 {
    available_under(Path::new("/"))
}

/// Allocates `values` numbers, if they fit together with `workspace` more.
pub fn reserve(values: usize, workspace: usize) -> Result<Buffer<f64>, Error> {
    let bytes = (values as u64).saturating_add(workspace as u64).saturating_mul(size_of::<f64>() as u64);
    if bytes < UNCHECKED_BYTES {
        return Ok(Buffer::zeroed(values));
    }
    (bytes <= available_memory()).then(|| Buffer::mapped(values)).flatten().ok_or(Error::TooLarge { bytes })
}

fn available_under(root: &Path) -> u64 {
    let system = number_after(&root.join("proc/meminfo"), "MemAvailable:").map_or(DEFAULT_BYTES, |kib| kib << 10);
    let groups = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    groups.lines().filter_map(|line| group_headroom(root, line)).chain(address_headroom(root)).fold(system, u64::min)
}

/// The room under `ulimit -v`, if that is set.
fn address_headroom(root: &Path) -> Option<u64> {
    let limit = number_after(&root.join("proc/self/limits"), "Max address space")?;
    Some(limit.saturating_sub(number_after(&root.join("proc/self/status"), "VmSize:")? << 10))
}

/// The least room under the limit of a control group or of its ancestors. File cache counts as room.
fn group_headroom(root: &Path, line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
    let (mount, limit, used) = match controllers {
        "" => ("sys/fs/cgroup", "memory.max", "anon "),
        "memory" => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
        _ => return None,
    };
    let headroom = |group: &Path| {
        let folder = root.join(mount).join(group);
        let limit = number_after(&folder.join(limit), "")?;
        Some(limit.saturating_sub(number_after(&folder.join("memory.stat"), used).unwrap_or(0)))
    };
    Path::new(group).ancestors().filter_map(headroom).min()
}

fn number_after(file: &Path, label: &str) -> Option<u64> {
    read_to_string(file)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let after_writing = |file: &str, text: &str| {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
            available_under(root.path())
        };
        assert_eq!(after_writing("proc/self/cgroup", "4:memory:/old\n0::/a/b\n"), DEFAULT_BYTES);
        assert_eq!(after_writing("proc/meminfo", "MemTotal: 900 kB\nMemAvailable:   100 kB\n"), 102_400);
        assert_eq!(after_writing("sys/fs/cgroup/a/b/memory.max", "max\n"), 102_400);
        assert_eq!(after_writing("sys/fs/cgroup/a/memory.max", "5000\n"), 5000);
        assert_eq!(after_writing("sys/fs/cgroup/a/memory.stat", "anon_thp 7\nanon 1000\nfile 3000\n"), 4000);
        assert_eq!(after_writing("sys/fs/cgroup/memory/memory.limit_in_bytes", "300\n"), 300);
        assert_eq!(after_writing("proc/self/status", "VmSize:\t 1 kB\n"), 300);
        assert_eq!(after_writing("proc/self/limits", "Max address space  unlimited  unlimited  bytes\n"), 300);
        assert_eq!(after_writing("proc/self/limits", "Max address space  1124  unlimited  bytes\n"), 100);
    }

    #[test]
    fn a_factor_beyond_memory_is_refused() {
        assert_eq!(reserve(1 << 50, 1 << 50).err(), Some(Error::TooLarge { bytes: 1 << 54 }));
    }
}
