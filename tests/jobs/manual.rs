//! The manual's keys and defaults, against those that the source reads.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::resume::ending_in;
use crate::sandbox::ROOT;

fn texts(folder: &str, extension: &str) -> Vec<String> {
    let files = ending_in(&Path::new(ROOT).join(folder), extension);
    let files = files.iter().filter(|path| !path.ends_with("tests.rs"));
    files.map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// The code that reads job files, without its tests and white space.
fn source() -> String {
    let files = ["src/job", "src/tasks"].into_iter().flat_map(|folder| texts(folder, "rs"));
    files
        .flat_map(|text| {
            text.split("#[cfg(test)]").next().map(|code| code.replace([' ', '\n'], ""))
        })
        .collect()
}

/// What stands between each `opening` and the next `closing`.
fn enclosed<'a>(text: &'a str, opening: &'a str, closing: char) -> impl Iterator<Item = &'a str> {
    text.split(opening).skip(1).filter_map(move |rest| rest.split(closing).next())
}

/// Every word in backticks.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split('`').skip(1).step_by(2);
    code.flat_map(|code| code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'))
}

/// The cells of each row in the manual's tables of keys.
fn key_rows(manual: &[String]) -> Vec<Vec<&str>> {
    let tables =
        manual.iter().flat_map(|page| page.split("\n\n")).filter(|part| part.starts_with("| key"));
    tables
        .flat_map(|table| table.lines().skip(2))
        .map(|row| row.split('|').skip(1).collect())
        .collect()
}

#[test]
fn the_manual_names_every_key_and_no_other() {
    let (source, manual) = (source(), texts("docs", "md"));
    let asked = [".or(\"", ".need(\"", ".optional(\""]
        .into_iter()
        .flat_map(|call| enclosed(&source, call, '"'));
    let lists = enclosed(&source, ".section(&[", ']').chain(
        enclosed(&source, "KEYS:", '(')
            .filter_map(|constant| constant.split("]=").nth(1)?.split(']').next()),
    );
    let listed = lists.flat_map(|list| list.split('"').skip(1).step_by(2));
    let keys: BTreeSet<&str> = asked.chain(listed).collect();
    assert!(
        keys.len() > 200 && keys.contains("checkpoint_every_s") && keys.contains("q_band_hz"),
        "{keys:?}"
    );

    let unfenced = manual.iter().map(|page| page.replace("```", "`")).collect::<Vec<_>>();
    let described: BTreeSet<&str> = unfenced.iter().flat_map(|page| words(page)).collect();
    assert_eq!(
        keys.difference(&described).collect::<Vec<_>>(),
        [""; 0].each_ref(),
        "these are not in docs/"
    );
    for key in key_rows(&manual).iter().flat_map(|row| words(row[0])).filter(|key| !key.is_empty())
    {
        assert!(source.contains(&format!("\"{key}\"")), "no task reads `{key}`");
    }
}

#[test]
fn the_manual_gives_every_plain_default() {
    let (source, manual) = (source(), texts("docs", "md"));
    let (rows, mut checked, mut wrong) = (key_rows(&manual), 0, BTreeSet::new());
    for call in enclosed(&source, ".or(\"", ')') {
        let Some((key, default)) = call.split_once("\",") else { continue };
        let plain = default.replace('_', "");
        let number = plain.parse::<f64>().ok();
        if number.is_none() && !default.starts_with('"') && !["true", "false"].contains(&default) {
            continue;
        }
        let shows = |cell: &str| match number {
            None => cell.contains(default),
            Some(_) => cell
                .split(|c: char| !c.is_ascii_digit() && !".-e".contains(c))
                .any(|word| word.parse().ok() == number),
        };
        let in_a_row = rows.iter().any(|row| words(row[0]).any(|own| own == key) && shows(row[1]));
        // A key of a small table stands with its default in the text, as `key = value` or `key` (value).
        let in_the_text = manual.iter().any(|page| {
            enclosed(page, &format!("{key} = "), '\n')
                .any(|rest| shows(rest.split([',', '`']).next().unwrap()))
                || enclosed(page, &format!("`{key}` ("), ')').any(shows)
        });
        checked += 1;
        wrong.extend((!in_a_row && !in_the_text).then_some((key, default)));
    }
    assert!(checked > 80 && wrong.is_empty(), "of {checked} defaults, docs/ lacks {wrong:?}");
}
