use pufem_output::{Report, Table, check_vtk_name};
use std::fs;

#[test]
fn a_report_makes_its_folder_and_refuses_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let report = Report::new(folder.path().join("a/b")).unwrap();
    assert_eq!(report.table("t", &Table::new("Title", ["x"])).unwrap(), "Title\nx\n-\n");
    assert_eq!(fs::read_to_string(folder.path().join("a/b/t.csv")).unwrap(), "x\n");
    assert!(Report::new(folder.path().join("a/b/t.csv")).is_err());
}

#[test]
fn a_vtk_file_needs_its_extension() {
    check_vtk_name("new.vtu").unwrap();
    assert!(check_vtk_name("new.txt").unwrap_err().to_string().contains(".vtu or .vtk"));
}
