use pufem_quad::{Error, Shape};

pub fn unit_triangle() -> Shape<2> {
    Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]).unwrap()
}

pub fn unit_square() -> Shape<2> {
    Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]).unwrap()
}

pub fn unit_tetrahedron() -> Shape<3> {
    Shape::tetrahedron([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).unwrap()
}

pub fn cube_vertices() -> [[f64; 3]; 8] {
    std::array::from_fn(|corner| std::array::from_fn(|axis| (corner >> axis & 1) as f64))
}

pub fn unit_cube() -> Shape<3> {
    Shape::hexahedron(cube_vertices()).unwrap()
}

fn refusal<const D: usize>(shape: Result<Shape<D>, Error>) -> String {
    shape.unwrap_err().to_string()
}

#[test]
fn bad_shapes_are_named() {
    assert!(refusal(Shape::polygon(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]])).contains("degenerate"));
    assert!(refusal(Shape::polygon(&[[0.1, 0.2], [0.2, 0.5], [0.3, 0.8]])).contains("degenerate"));
    assert!(refusal(Shape::polygon(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]])).contains("cross"));
    assert!(refusal(Shape::polygon(&[[0.0, 0.0], [2.0, 0.0], [1.0, 0.0], [0.0, 1.0]])).contains("touch"));
    assert!(refusal(Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]])).contains("repeats"));
    assert!(refusal(Shape::polygon(&[[0.0, 0.0], [1.0, f64::NAN], [0.0, 1.0]])).contains("finite"));
    assert!(
        refusal(Shape::tetrahedron([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]]))
            .contains("degenerate")
    );
    let mut warped = cube_vertices();
    warped[7][2] = 1.1;
    assert!(refusal(Shape::hexahedron(warped)).contains("flat faces"));
}

#[test]
fn a_comb_with_straight_vertices_has_its_area() {
    let comb = [
        [0, 0],
        [2, 0],
        [5, 0],
        [5, 3],
        [4, 3],
        [4, 1],
        [3, 1],
        [3, 3],
        [2, 3],
        [2, 1],
        [1, 1],
        [1, 3],
        [0, 3],
        [0, 1],
    ];
    let mut vertices = comb.map(|vertex| vertex.map(f64::from));
    for _ in 0..2 {
        assert_eq!(Shape::polygon(&vertices).unwrap().measure(), 11.0);
        vertices.reverse();
    }
}
