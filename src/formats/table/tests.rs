use super::units::{LENGTH, NONE, SPEED};
use super::*;
use crate::error::Result;
use crate::formats::text::TextFile;

const NAME: Column = Column { names: &["name"], units: NONE };
const DEPTH: Column = Column { names: &["depth"], units: LENGTH };
const VS: Column = Column { names: &["vs"], units: SPEED };

fn read(text: &str) -> Result<Vec<(f64, f64)>> {
    let table = Table::parse(&TextFile::of(text), &[&NAME, &DEPTH, &VS], &mut Vec::new())?;
    let depth = table.require(&DEPTH)?;
    let vs = table.require(&VS)?;
    table.rows.iter().map(|row| Ok((depth.number(row)?, vs.number(row)?))).collect()
}

#[test]
fn layouts_give_the_same_values() {
    for text in [
        "depth_m,vs_m_s\n1.5,250\n20,1250",
        "Depth and Vs at the school\n\n# note\nVs (km/s);Depth [m];\n0,25;1,5;\n;;\n1,25;20;\n",
        "depth (m)   Vs (m/s)\n  1.5   250\n# 9 9\n 20 1.25D3\n",
        "# depth, vs\n1.5 250\n20 1250\n",
        "name,depth,vs\n,(m),km/s\nA,1.5,0.25\nB,20,1.25\nTotal,21.5,1.5\n",
        "name\tdepth\tvs\nA b\t1.5\t250\n\t20\t1250\n",
        "\"name\",\"depth\",\"vs\"\n\"two\nlines, quoted\",\"1,5\",250\nname,depth,vs\n5\" pipe,20,1250",
        "name depth vs\n\"North pier\" 1.5 250\nB 20 1250\n",
        "The name and the depth and Vs of each layer\ndepth,vs\n1.5,250\n20,1250\n",
        "\"# By name\",\" the depth and the Vs , with a name for each\"\n\"depth\",\"vs\"\n1.5,250\n20,1250\n",
    ] {
        assert_eq!(read(text).unwrap(), [(1.5, 250.0), (20.0, 1250.0)], "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused_on_the_right_line() {
    for (text, expected) in [
        ("depth,vs\n1,2\n\n# c\n1,5,250\n", "line 5: this row has 3 values"),
        ("name depth vs\n1 2\n", "line 2: this row has 2 values"),
        ("depth;vs\n1;1,250\n", "line 2: vs `1,250` may hold"),
        ("depth,vs\n1,nan\n", "line 2: vs `nan` is not a usable"),
        ("depth,vs\n1,2\n#DIV/0!,3\n", "line 3: depth `#DIV/0!`"),
        ("depth,vs\n1,\n", "line 2: `vs` is empty"),
        ("depth,vs_mph\n1,2\n", "line 1: there is no column `vs_m_s`"),
        ("depth,vs,Vs (km/s)\n1,2,3\n", "line 1: `vs` and `Vs (km/s)` name the same"),
        ("depth,vs,name\n1,2,\"open\n3,4,b\n", "line 2: a quotation mark"),
        ("depth,vs\n", "no rows"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("help:"), "{text}: {error}");
    }
}
