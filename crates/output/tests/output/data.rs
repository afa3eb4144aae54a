use crate::{square, written};
use pufem_output::{Entry, Field, Table, number, write_matrix_market, write_series, write_vtk};
use vtkio::model::{Attribute, CellType, UnstructuredGridPiece, Vtk};

#[test]
fn numbers_are_short_and_close() {
    for (x, digits, text) in [(-0.0, 3, "0"), (210e3, 4, "210000"), (0.99996, 4, "1"), (-1.234e-7, 2, "-1.2e-7")] {
        assert_eq!(number(x, digits), text);
    }
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..1000 {
        let (x, digits) = ((rng.f64() - 0.5) * 10f64.powi(rng.i32(-20..20)), rng.i32(1..14));
        let read: f64 = number(x, digits as usize).parse().unwrap();
        assert!((read / x - 1.0).abs() <= 5.01 * 10f64.powi(-digits), "{x} to {digits}");
    }
}

#[test]
fn tables_align_on_screen_and_keep_digits_and_text_in_csv() {
    let mut table = Table::new("", ["name", "n", "value"]);
    table.push(["=1+1".into(), 7.into(), Entry::Number(-1.0 / 3.0, 3)]);
    table.push(["a,\"b\"".into(), Entry::Missing, 120.5.into()]);
    assert_eq!(table.to_string(), "name   n    value\n-----  -  -------\n=1+1   7   -0.333\na,\"b\"  -  120.5\n");
    let csv = written(|path| table.write_csv(path)).unwrap();
    assert_eq!(csv, "name,n,value\n'=1+1,7,-0.3333333333333333\n\"a,\"\"b\"\"\",,120.5\n");
    table.push(["short".into()]);
    assert!(written(|path| table.write_csv(path)).is_err());
}

#[test]
fn matrices_are_one_based_lower_triangles() {
    let text = written(|path| write_matrix_market(path, 2, [(0, 0, 0.1 + 0.2), (1, 0, -2.0)])).unwrap();
    assert_eq!(text, "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3.0000000000000004e-1\n2 1 -2e0\n");
    for entry in [(0, 1, 1.0), (2, 0, 1.0), (0, 0, f64::NAN)] {
        assert!(written(|path| write_matrix_market(path, 2, [entry])).is_err());
    }
}

#[test]
fn a_series_escapes_its_file_names() {
    let text = written(|path| write_series(path, &[(0.5, "a&\"b.vtu")])).unwrap();
    assert!(text.contains(r#"timestep="0.5" part="0" file="a&amp;&quot;b.vtu""#));
}

#[test]
fn vtk_files_read_back_and_refuse_what_is_not_finite() {
    let folder = tempfile::tempdir().unwrap();
    for (file, name) in [("a.vtu", "u <&> %"), ("a.vtk", "u%20<&>%20%25")] {
        let path = folder.path().join(file);
        let mut grid = square(2, |point| point);
        grid.cells[0][3] = u32::MAX;
        grid.point_data.push(Field { name: "u <&> %".into(), components: 2, values: grid.points.concat() });
        write_vtk(&path, &grid).unwrap();
        grid.point_data[0].values[3] = f64::INFINITY;
        assert!(write_vtk(&path, &grid).unwrap_err().to_string().contains("is inf in tuple 1"));

        let piece = UnstructuredGridPiece::try_from(Vtk::import(&path).unwrap().data).unwrap();
        assert_eq!(piece.cells.types[..2], [CellType::Triangle, CellType::Quad]);
        let Attribute::DataArray(array) = &piece.data.point[0] else { panic!("not an active array") };
        let expected: Vec<f64> = grid.points.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect();
        assert_eq!((array.name.as_str(), &array.data), (name, &expected.into()));
        assert_eq!(piece.points, array.data);
    }
}
