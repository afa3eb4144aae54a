use pufem_output::{Report, Table, check_vtk_path, check_writable, write_file};
use std::{fs, io};

#[test]
fn checks_and_failed_writes_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("old"), "kept").unwrap();
    check_writable(path("old")).unwrap();
    check_vtk_path(path("new.vtu")).unwrap();
    for (name, reason) in [("none/new", "does not exist"), (".", "is a folder"), ("new/", "is a folder")] {
        assert!(check_writable(path(name)).unwrap_err().to_string().contains(reason), "{name}");
    }
    assert!(check_writable("").is_err());
    assert!(check_vtk_path(path("new.txt")).unwrap_err().to_string().contains(".vtu or .vtk"));
    write_file(path("old"), |writer| writer.write_all(&[0; 100_000]).and(Err(io::Error::other("stop")))).unwrap_err();
    assert_eq!(fs::read_to_string(path("old")).unwrap(), "kept");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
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

#[test]
fn a_report_makes_its_folder_and_refuses_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let report = Report::new(folder.path().join("a/b")).unwrap();
    assert_eq!(report.table("t", &Table::new("Title", ["x"])).unwrap(), "Title\nx\n-\n");
    assert_eq!(fs::read_to_string(folder.path().join("a/b/t.csv")).unwrap(), "x\n");
    assert!(Report::new(folder.path().join("a/b/t.csv")).is_err());
}
