//! The key `growth`, and spectrum files.

use pufem_input::{parse_problem, parse_spectrum};

#[test]
fn a_spectrum_reads_the_same_however_it_is_separated() {
    for text in [
        "0 1.5 -2 3",
        "\u{feff}# a flight, in g\r\n0\r\n1.5 # a gust\r\n\r\n-2\r\n3\r\n",
        "0,1.5,-2,3,",
        "0;1.5;\r-2;3",
        "\"0\", \"+1.5\"\t−2.0D0, .3e1",
    ] {
        assert_eq!(parse_spectrum(text).unwrap(), [0.0, 1.5, -2.0, 3.0], "{text}");
    }
    assert_eq!(parse_spectrum("3,6,2\n10,4").unwrap(), [3.0, 6.0, 2.0, 10.0, 4.0]);
}

#[test]
fn a_spectrum_that_could_be_misread_is_refused() {
    for (text, words) in [
        ("0\n0,5\n1", "line 2: \"0,5\" may be one number with a decimal comma"),
        ("0,5; 1,0; -0,3", "decimal comma"),
        ("0,5, 1,25, -0,3", "decimal comma"),
        ("0.5\n0,7\n0.1", "decimal comma"),
        ("1,05,0,5", "decimal comma"),
        ("0\n1,234.5", "thousands"),
        ("0\n1.234,5", "thousands"),
        ("0\n1\u{a0}234", "no finite number"),
        ("load\n0\n1", "start a heading or a comment with #"),
        ("0\n#DIV/0!,2\n1", "\"#DIV/0!\" is no finite number"),
        ("0 NaN 1", "no finite number"),
        ("0.0, 1\n0.1, 0\n0.2, 1\n0.3, 0\n0.4, 1", "first column"),
        ("# nothing", "no cycle"),
        ("1 1 1", "no cycle"),
    ] {
        let message = parse_spectrum(text).unwrap_err().to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}

#[test]
fn an_unsound_growth_is_refused_at_its_key() {
    for (growth, words) in [
        (r#""paris": {"c": 1, "m": 3}, "walker": {"c": 1, "m": 3, "gamma": 0.5}"#, "only one of"),
        (r#""forman": {"c": 1, "n": 3}"#, "\"toughness\""),
        (r#""ratio": 1"#, "growth.ratio: expected a load ratio below 1"),
        (r#""ratio": 0.1, "spectrum": [0, 1]"#, "remove one"),
        (r#""spectrum": []"#, "growth.spectrum: the spectrum has no cycle"),
        (r#""through": "yes""#, "true or false"),
        (r#""table": {"ratios": [0], "rates": [1, 2], "dk": [[2, 1]]}"#, "growth.table.dk[0][1]: this is not above"),
        (r#""table": {"ratios": [0], "rates": [1, 2], "dk": [[1, 2, 3]]}"#, "one for each rate"),
        (r#""table": {"ratios": [0, 0.5], "rates": [1, 2], "dk": [[1, 2]]}"#, "one for each ratio"),
    ] {
        let text = format!(
            r#"{{"physics": "plane_stress", "geometry": {{"mesh": "a.msh"}}, "material": {{"young": 1, "poisson": 0}},
                "growth": {{{growth}}}}}"#
        );
        let message = parse_problem(&text, "".as_ref(), &[]).unwrap_err().to_string();
        assert!(message.contains(words), "{growth}: {message}");
    }
}
