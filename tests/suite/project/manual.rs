//! The documents name only what exists, and leave out no command and no setting.

use std::path::Path;

use crate::support::PROGRAM;

fn read(name: impl AsRef<Path>) -> String {
    std::fs::read_to_string(name.as_ref())
        .unwrap_or_else(|cause| panic!("{}: {cause}", name.as_ref().display()))
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = [".", "docs"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .map(|it| it.unwrap().path());
    for page in pages.filter(|path| path.extension().is_some_and(|it| it == "md")) {
        for link in read(&page).split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['(', ')', '.', ','], "")
            };
            let has_heading =
                || read(&target).lines().any(|line| line.starts_with('#') && slug(line) == anchor);
            assert!(
                target.exists() && (anchor.is_empty() || has_heading()),
                "{link} in {}",
                page.display()
            );
        }
    }
}

#[test]
fn the_table_of_articles_names_code_and_tests_that_exist() {
    let table = read("docs/circular.md");
    let rows: Vec<Vec<&str>> = table
        .lines()
        .map(|line| line.split('|').collect::<Vec<_>>())
        .filter(|row| row.len() == 6)
        .collect();
    assert!(rows.len() > 20);
    for row in rows {
        for path in row[3].split('`').skip(1).step_by(2) {
            assert!(Path::new("src").join(path).exists(), "{path}");
        }
        for (module, test) in
            row[4].split('`').skip(1).step_by(2).map(|it| it.rsplit_once("::").unwrap())
        {
            assert!(
                read(format!("tests/suite/{}.rs", module.replace("::", "/")))
                    .contains(&format!("fn {test}")),
                "{test}"
            );
        }
    }
}

#[test]
fn every_command_and_every_setting_is_in_its_reference() {
    let help = String::from_utf8(
        std::process::Command::new(PROGRAM).arg("--help").output().unwrap().stdout,
    )
    .unwrap();
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let source = read("src/infra/config/mod.rs") + &read("src/infra/config/sections.rs");
    let settings =
        source.lines().filter_map(|line| Some(line.strip_prefix("    pub ")?.split_once(": ")?.0));
    let settings =
        settings.filter(|name| !name.contains(' ') && !["data", "proxy_ranges"].contains(name));
    let lists = [
        ("docs/commands.md", commands.filter(|it| *it != "help").collect::<Vec<_>>()),
        ("docs/settings.md", settings.collect()),
    ];
    for (page, names) in lists {
        let text = read(page);
        assert!(names.len() > 10);
        for name in names {
            assert!(
                [format!("`{name}"), format!(".{name}`")].iter().any(|it| text.contains(it)),
                "{name} in {page}"
            );
        }
    }
}

#[test]
fn the_docker_image_has_libreoffice_for_texts_sheets_and_slides() {
    let recipe = read("Dockerfile");
    for part in ["writer", "calc", "impress"] {
        assert!(recipe.contains(&format!("libreoffice-{part}-nogui")), "{part}");
    }
}
